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
t104_wanted=`for part in MAJOR MINOR FIX; do
	$SED -n "s/^def.*(.PACKAGE_VERSION_$part., *.\(@<:@0-9@:>@*\).).*/\1/p" "$OPENSC_SOURCE/configure.ac"
done | paste -s -d . -`
AC_MSG_RESULT([$t104_wanted])

AC_MSG_CHECKING([for libopensc])
t104_saved=$LIBS
t104_found=
t104_soname=30
while test -z "$t104_found" && test $t104_soname -ge 8; do
	OPENSC_LIBS=-l:libopensc.so.$t104_soname
	LIBS="$OPENSC_LIBS $t104_saved"
	AC_RUN_IFELSE([AC_LANG_SOURCE([[
#include <stdio.h>
const char *sc_get_version(void);
int main(void) { return fputs(sc_get_version(), fopen("conftest.out", "w")) < 0; }]])],
	    [t104_found=`cat conftest.out`], [], [AC_MSG_ERROR([cannot cross-compile: the check runs libopensc])])
	t104_soname=$((t104_soname - 1))
done
LIBS=$t104_saved
AC_MSG_RESULT([${t104_found:-no}])
AS_IF([test -z "$t104_found"], [AC_MSG_ERROR([libopensc is missing; install OpenSC])])
AS_IF([test "$t104_found" != "$t104_wanted"],
    [AC_MSG_ERROR([$OPENSC_SOURCE is OpenSC $t104_wanted, but $t104_found is installed])])

AC_DEFINE_UNQUOTED([OPENSC_BUILT_FOR], ["$t104_found"], [The version of OpenSC's headers])
AC_SUBST([OPENSC_SOURCE])
AC_SUBST([OPENSC_CFLAGS], ["-isystem $OPENSC_SOURCE/src -DENABLE_SM -DENABLE_OPENSSL"])
AC_SUBST([OPENSC_LIBS])])
