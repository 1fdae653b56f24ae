ACLOCAL_AMFLAGS = -I m4
AM_DISTCHECK_CONFIGURE_FLAGS = --with-opensc-source='$(OPENSC_SOURCE)'

bindir_to_pkglibdir := $(shell realpath -m -s --relative-to='$(bindir)' '$(pkglibdir)')

AM_CPPFLAGS = -include t104-config.h -I$(srcdir)/src $(OPENSC_CFLAGS) $(CRYPTO_CFLAGS) \
	$(JANSSON_CFLAGS) $(patsubst -I%,-isystem %,$(PCSC_CFLAGS) $(P11KIT_CFLAGS)) \
	-DSYSCONFDIR='"$(sysconfdir)"' -DLIBDIR='"$(libdir)"' -DPKGLIBDIR='"$(pkglibdir)"' \
	-DBINDIR_TO_PKGLIBDIR='"$(bindir_to_pkglibdir)"'
plain_cflags = -std=c11 -pthread $(WARNING_CFLAGS) $(HARDENING_CFLAGS)
AM_CFLAGS = $(plain_cflags) $(SANITIZER_FLAGS)
AM_LDFLAGS = $(HARDENING_LDFLAGS) -Wl,--as-needed
# -Bsymbolic keeps our calls and pointers from binding to another module's symbols.
module_ldflags = $(AM_LDFLAGS) -module -avoid-version -shared -Wl,-Bsymbolic

bin_PROGRAMS =
lib_LTLIBRARIES =
noinst_LTLIBRARIES =
pkglib_LTLIBRARIES =
CLEANFILES = $(module_links)
EXTRA_DIST = README.md examples scripts

include src/common/Makefile.am
include src/card-t104/Makefile.am
include src/pkcs11/Makefile.am
include src/sim/Makefile.am
include src/tool/Makefile.am
include tests/Makefile.am

# So that the build tree can be used as it is: build/t104-pkcs11.so and so on.
module_links = card-t104.so t104-pkcs11.so t104-sim-ifd.so
all-local: $(module_links)
$(module_links):
	$(AM_V_GEN)$(LN_S) -f .libs/$@ $@
