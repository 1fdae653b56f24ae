# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

ACLOCAL_AMFLAGS = -I m4
AM_DISTCHECK_CONFIGURE_FLAGS = --with-opensc-source='$(OPENSC_SOURCE)' \
	--with-opensc-conf='$(OPENSC_DEFAULT_CONF)'

bindir_to_pkglibdir := $(shell realpath -m -s --relative-to='$(bindir)' '$(pkglibdir)')

AM_CPPFLAGS = -include t104-config.h -I$(srcdir)/src $(OPENSC_CFLAGS) $(CRYPTO_CFLAGS) \
	$(JANSSON_CFLAGS) $(SQLITE_CFLAGS) $(patsubst -I%,-isystem %,$(PCSC_CFLAGS) $(P11KIT_CFLAGS) $(ZIP_CFLAGS)) \
	-DSYSCONFDIR='"$(sysconfdir)"' -DLIBDIR='"$(libdir)"' -DPKGLIBDIR='"$(pkglibdir)"' \
	-DBINDIR_TO_PKGLIBDIR='"$(bindir_to_pkglibdir)"'
plain_cflags = -std=c11 -pthread $(WARNING_CFLAGS) $(HARDENING_CFLAGS)
AM_CFLAGS = $(plain_cflags) $(SANITIZER_FLAGS)
AM_LDFLAGS = $(HARDENING_LDFLAGS) -Wl,--as-needed
# -Bsymbolic keeps our calls and pointers from binding to another module's symbols.
module_ldflags = $(AM_LDFLAGS) -module -avoid-version -shared -Wl,-Bsymbolic
# What other people's programs load stays loaded: our OpenSSL context and the memory of a rejected
# PIN must outlast dlclose.
resident_ldflags = $(module_ldflags) -Wl,-z,nodelete

bin_PROGRAMS =
noinst_LTLIBRARIES =
plugindir = $(pkglibdir)
plugin_LTLIBRARIES =
CLEANFILES = $(module_links)
EXTRA_DIST = .checkstyle.xml .ci .clang-format .clang-tidy .flake8 .mypy.ini debian scripts
manualdir = $(docdir)/docs
dist_doc_DATA = CONTRIBUTING.md README.md
dist_manual_DATA = $(addprefix docs/,$(addsuffix .md,clients figures formats getting-started \
	glossary issuing pkcs11 presence protocol security t104-tool troubleshooting virtual-card))
pursemanualdir = $(manualdir)/purse
dist_pursemanual_DATA = $(addprefix docs/purse/,$(addsuffix .md,README audit canteen formats keys \
	protocol without-stations))
exampledir = $(docdir)/examples
dist_example_DATA = $(addprefix examples/,Balance.java load.py pay.c till.py till.sh verify.py)
dist_man_MANS = man/t104-opensc.1 man/t104-pkcs11.7 man/t104.conf.5

# So that the build tree can be used as it is: build/t104-pkcs11.so and so on.
module_links = card-t104.so t104-pkcs11.so
modules = $(pkglibdir)/card-t104 $(pkcs11dir)/t104-pkcs11

include src/common/Makefile.am
include src/reader/Makefile.am
include src/card-t104/Makefile.am
include src/wallet/Makefile.am
include src/money/till/Makefile.am
include src/pkcs11/Makefile.am
include etc/Makefile.am

if !MINIMAL
dist_man_MANS += man/armis-tool.1 man/t104-sim.1 man/t104-tool.1 man/ton-tool.1
module_links += t104-sim-ifd.so
modules += $(pkglibdir)/t104-sim-ifd

include src/globalplatform/Makefile.am
include src/money/issuer/Makefile.am
include src/money/audit/Makefile.am
include src/money/station/Makefile.am
include src/tools/cli/Makefile.am
include src/tools/t104/Makefile.am
include src/tools/ton/Makefile.am
include src/tools/armis/Makefile.am
include src/sim/Makefile.am
include applet/Makefile.am
include tests/Makefile.am
endif

all-local: $(module_links)
$(module_links):
	$(AM_V_GEN)$(LN_S) -f .libs/$@ $@

# Modules are loaded, not linked, so libtool's descriptions of them are of no use once installed.
# The link in libdir lets dlopen, and so "--module t104-pkcs11.so", find the module by name.
install-data-hook:
	rm -f $(modules:%='$(DESTDIR)%.la')
	$(LN_S) -f pkcs11/t104-pkcs11.so '$(DESTDIR)$(libdir)/t104-pkcs11.so'
uninstall-hook:
	rm -f $(modules:%='$(DESTDIR)%.so') '$(DESTDIR)$(libdir)/t104-pkcs11.so'

.PHONY: applet bench compile-flags test-programs
compile-flags:
	@printf '%s\n' -std=c11 -I$(abs_builddir) -I$(abs_srcdir)/src -I$(abs_srcdir)/src/pkcs11 \
		$(AM_CPPFLAGS) | $(SED) 's/"/\\"/g'
