# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

# "make applet" writes applet/purse.cap with Oracle's converter, and runs Oracle's verifier on it.
applet_sources = %D%/KM104/T104OpenAPI.java $(addprefix %D%/purse/,$(addsuffix .java,Bytes Hmac \
	Issuing Keys Ledger Parts Purse Receipts Require Sale Screen Secp256k1 Terms))
EXTRA_DIST += $(applet_sources)
CLEANFILES += %D%/purse.cap

openapi_aid = 0x4B:0x4D:0x31:0x30:0x34
purse_aid = 0xF0:0x54:0x31:0x30:0x34:0x50
cap_work = %D%/work
kit_tool = java -cp '$(JAVACARD_KIT)/lib/*' com.sun.javacard
convert = $(kit_tool).converter.Main -nobanner -target 3.0.4 -classdir $(cap_work) -d $(cap_work)

applet: %D%/purse.cap

# The OpenAPI is on the card already, so it needs only an export file to link against.
%D%/purse.cap: $(applet_sources)
	@test -n '$(JAVACARD_KIT)' || { echo "The applet needs Oracle's Java Card tools." \
		"Run scripts/bootstrap --with-javacard-kit=DIR first." >&2; exit 1; }
	$(AM_V_GEN)rm -rf $(cap_work) && $(MKDIR_P) $(cap_work)
	$(AM_V_at)javac -g --release 8 -cp '$(JAVACARD_KIT)/lib/api_classic-3.0.4.jar' \
		-d $(cap_work) $^
	$(AM_V_at)$(convert) -out EXP CAP KM104 $(openapi_aid) 1.0
	$(AM_V_at)$(convert) -i -out CAP -exportpath $(cap_work) \
		-applet $(purse_aid):0x01 purse.Purse purse $(purse_aid) 2.0
	$(AM_V_at)$(kit_tool).offcardverifier.Verifier -nobanner -target 3.0.4 \
		$(cap_work)/KM104/javacard/KM104.exp $(cap_work)/purse/javacard/purse.cap
	$(AM_V_at)cp $(cap_work)/purse/javacard/purse.cap $@
	$(AM_V_at)rm -rf $(cap_work)
