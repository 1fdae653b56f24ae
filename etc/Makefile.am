# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

p11kitdir = $(datadir)/p11-kit/modules
completiondir = $(datadir)/bash-completion/completions
pkgconfigdir = $(libdir)/pkgconfig

bin_SCRIPTS = %D%/t104-opensc
p11kit_DATA = %D%/t104.module
if !MINIMAL
completion_DATA = %D%/t104-tool %D%/ton-tool %D%/armis-tool
endif
pkgconfig_DATA = %D%/t104-pkcs11.pc

filled_in = %D%/t104-opensc %D%/t104.module %D%/t104-pkcs11.pc
EXTRA_DIST += $(filled_in:=.in) %D%/t104-tool.bash
CLEANFILES += $(filled_in) $(completion_DATA)

$(filled_in): %: %.in Makefile
	$(AM_V_GEN)$(MKDIR_P) %D% && $(SED) -e 's|@libdir[@]|$(libdir)|' -e 's|@VERSION[@]|$(VERSION)|' \
		-e 's|@OPENSC_DEFAULT_CONF[@]|$(OPENSC_DEFAULT_CONF)|' \
		-e 's|@pkglibdir[@]|$(pkglibdir)|' -e 's|@includedir[@]|$(includedir)|' $< >$@

$(completion_DATA): %D%/t104-tool.bash
	$(AM_V_GEN)$(MKDIR_P) %D% && cp $< $@
