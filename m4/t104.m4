# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

# T104_ADD_FLAGS(KIND, VARIABLE, FLAGS)
# Adds to VARIABLE each flag that the compiler accepts in KIND, which is CFLAGS or LDFLAGS.
AC_DEFUN([T104_ADD_FLAGS], [
for t104_flag in $3; do
	t104_saved=$$1
	$1="$$1 -Werror $t104_flag"
	AC_MSG_CHECKING([whether $CC accepts $t104_flag])
	AC_LINK_IFELSE([AC_LANG_SOURCE([int main(void) { return 0; }])],
	    [$2="$$2 $t104_flag"; AC_MSG_RESULT([yes])], [AC_MSG_RESULT([no])])
	$1=$t104_saved
done
AC_SUBST([$2])])

# T104_OPENSC
# OpenSC installs neither headers nor a link library. Its structures change between releases,
# so the source tree must be of the very version that is installed.
AC_DEFUN([T104_OPENSC], [
AC_ARG_WITH([opensc-source],
    [AS_HELP_STRING([--with-opensc-source=DIR], [the unpacked source of the installed OpenSC])])
AS_IF([test ! -f "$with_opensc_source/src/libopensc/opensc.h"],
    [AC_MSG_ERROR([--with-opensc-source must name an unpacked OpenSC source tree; scripts/bootstrap fetches one])])
OPENSC_SOURCE=`cd "$with_opensc_source" && pwd`

AC_MSG_CHECKING([for the version of the OpenSC source])
t104_wanted=`$SHELL "$srcdir/scripts/opensc-version" "$OPENSC_SOURCE"` ||
    AC_MSG_ERROR([cannot tell which release $OPENSC_SOURCE is])
AC_MSG_RESULT([$t104_wanted])

AC_MSG_CHECKING([for libopensc])
t104_saved=$LIBS
t104_found=no
t104_soname=30
while test $t104_found = no && test $t104_soname -ge 8; do
	OPENSC_LIBS=-l:libopensc.so.$t104_soname
	LIBS="$OPENSC_LIBS $t104_saved"
	AC_LINK_IFELSE([AC_LANG_CALL([], [sc_get_version])], [t104_found=libopensc.so.$t104_soname])
	t104_soname=$((t104_soname - 1))
done
AC_MSG_RESULT([$t104_found])
AS_IF([test $t104_found = no], [AC_MSG_ERROR([libopensc is missing; install OpenSC])])
T104_OPENSC_INSTALLED
T104_OPENSC_CONF
LIBS=$t104_saved

AC_DEFINE_UNQUOTED([OPENSC_BUILT_FOR], ["$t104_wanted"], [The version of OpenSC's headers])
AC_SUBST([OPENSC_SOURCE])
AC_SUBST([OPENSC_CFLAGS], ["-isystem $OPENSC_SOURCE/src -DENABLE_SM -DENABLE_OPENSSL"])
AC_SUBST([OPENSC_LIBS])
T104_OPENSC_PIN_CMD])

# T104_OPENSC_INSTALLED
# Checks the library against the source. A cross build cannot, and relies on the checks at load.
AC_DEFUN([T104_OPENSC_INSTALLED], [
AC_MSG_CHECKING([for the version of libopensc])
AC_RUN_IFELSE([AC_LANG_SOURCE([[
#include <stdio.h>
const char *sc_get_version(void);
int main(void) { return fputs(sc_get_version(), fopen("conftest.out", "w")) < 0; }]])],
    [t104_found=`cat conftest.out`
     AC_MSG_RESULT([$t104_found])
     AS_IF([test "$t104_found" != "$t104_wanted"],
        [AC_MSG_ERROR([$OPENSC_SOURCE is OpenSC $t104_wanted, but $t104_found is installed])])],
    [AC_MSG_ERROR([libopensc links but does not load; set LD_LIBRARY_PATH])],
    [AC_MSG_RESULT([not checked in a cross build])])

AC_MSG_CHECKING([whether libopensc has secure messaging])
AC_RUN_IFELSE([AC_LANG_SOURCE([[
int sc_sm_stop(void *card);
int main(void) { return sc_sm_stop(0) != 0; }]])],
    [AC_MSG_RESULT([yes])],
    [AC_MSG_ERROR([this OpenSC has no secure messaging; install one that was built without --disable-sm])],
    [AC_MSG_RESULT([not checked in a cross build])])])

# T104_OPENSC_CONF
# The name of OpenSC's default file is compiled into the library, and no call or header gives it.
# It is the first file that a new context opens, so the check stands in for fopen.
AC_DEFUN([T104_OPENSC_CONF], [
AC_ARG_WITH([opensc-conf],
    [AS_HELP_STRING([--with-opensc-conf=FILE], [OpenSC's default file, if configure cannot find it out])])
AC_MSG_CHECKING([for OpenSC's default file])
AS_IF([test -z "$with_opensc_conf"], [AC_RUN_IFELSE([AC_LANG_SOURCE([[
int sc_establish_context(void **context, const char *name), unsetenv(const char *name);
int creat(const char *path, unsigned int mode), dprintf(int fd, const char *format, ...);
void _exit(int status);
static int armed;
static void *opened(const char *path) {
	if (armed) _exit(dprintf(creat("conftest.out", 0600), "%s", path) < 0);
	return 0;
}
void *stand_in(const char *path) __asm__("fopen"), *stand_in_64(const char *path) __asm__("fopen64");
void *stand_in(const char *path) { return opened(path); }
void *stand_in_64(const char *path) { return opened(path); }
int main(void) {
	void *context;
	armed = unsetenv("OPENSC_CONF") == 0;
	sc_establish_context(&context, "configure");
	return 1;
}]])], [with_opensc_conf=`grep '\.conf$' conftest.out`], [], [:])])
AC_MSG_RESULT([${with_opensc_conf:-unknown}])
AS_CASE([$with_opensc_conf], [/*], [],
    [AC_MSG_ERROR([give the full path of OpenSC's default file, as in --with-opensc-conf=/etc/opensc/opensc.conf])])
AC_DEFINE_UNQUOTED([OPENSC_DEFAULT_CONF], ["$with_opensc_conf"], [The file that OpenSC reads by default])
AC_SUBST([OPENSC_DEFAULT_CONF], [$with_opensc_conf])])

# T104_OPENSC_PIN_CMD
# pin_cmd lost an argument after OpenSC 0.27.1, in sources that still call themselves 0.27.1.
AC_DEFUN([T104_OPENSC_PIN_CMD], [
AC_MSG_CHECKING([whether OpenSC's pin_cmd takes tries_left])
t104_saved=$CPPFLAGS
CPPFLAGS="$CPPFLAGS $OPENSC_CFLAGS $CRYPTO_CFLAGS"
AC_COMPILE_IFELSE([AC_LANG_SOURCE([[
#include <libopensc/opensc.h>
int probe(sc_card_t *card);
int probe(sc_card_t *card) { return card->ops->pin_cmd(card, NULL, NULL); }]])],
    [AC_DEFINE([HAVE_PIN_CMD_TRIES_LEFT], [1], [OpenSC's pin_cmd has a third argument])
     AC_MSG_RESULT([yes])], [AC_MSG_RESULT([no])])
CPPFLAGS=$t104_saved])

# T104_JAVACARD_KIT
# Only "make applet" needs Oracle's Java Card tools, which we may not pass on.
AC_DEFUN([T104_JAVACARD_KIT], [
AC_ARG_WITH([javacard-kit],
    [AS_HELP_STRING([--with-javacard-kit=DIR], [Oracle's Java Card Development Kit Tools, for "make applet"])])
AS_IF([test "${with_javacard_kit:-no}" != no], [
	AS_IF([test ! -f "$with_javacard_kit/lib/tools.jar" || test ! -f "$with_javacard_kit/lib/api_classic-3.0.4.jar"],
	    [AC_MSG_ERROR([$with_javacard_kit lacks lib/tools.jar or lib/api_classic-3.0.4.jar; --with-javacard-kit needs the full path of Oracle's Java Card Development Kit Tools, such as version 25.1])])
	JAVACARD_KIT=`cd "$with_javacard_kit" && pwd`])
AC_SUBST([JAVACARD_KIT])])

# T104_TIME_64
# Receipts are dated up to 2106, so a 32-bit system needs the wide time_t. Its libraries may have
# the narrow one, so no time_t may pass to any of them but libc.
AC_DEFUN([T104_TIME_64], [
m4_define([t104_wide_time], [AC_LANG_SOURCE([[
#include <time.h>
char wide[sizeof(time_t) >= 8 ? 1 : -1];]])])
AC_MSG_CHECKING([whether time_t reaches past 2038])
AC_COMPILE_IFELSE([t104_wide_time], [AC_MSG_RESULT([yes])], [
	AC_DEFINE([_TIME_BITS], [64], [The width of time_t, where it can be chosen])
	AC_COMPILE_IFELSE([t104_wide_time], [AC_MSG_RESULT([with _TIME_BITS=64])],
	    [AC_MSG_ERROR([time_t ends in 2038; a 32-bit system needs glibc 2.34 or later])])])])
