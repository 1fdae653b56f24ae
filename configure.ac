# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

m4_define([t104_major], [0])
m4_define([t104_minor], [4])
AC_INIT([T104 middleware], [t104_major.t104_minor.0], [], [t104])
AC_CONFIG_SRCDIR([src/card-t104/t104.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_HEADERS([t104-config.h])
AM_INIT_AUTOMAKE([1.16 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_USE_SYSTEM_EXTENSIONS
AC_SYS_LARGEFILE
T104_TIME_64
AC_PROG_LN_S
AC_PROG_SED
AM_PROG_AR
LT_INIT([disable-static])

AC_DEFINE([VERSION_MAJOR], [t104_major], [The first number of the version])
AC_DEFINE([VERSION_MINOR], [t104_minor], [The second number of the version])

PKG_CHECK_MODULES([CRYPTO], [libcrypto >= 3.0])
PKG_CHECK_MODULES([PCSC], [libpcsclite])
PKG_CHECK_MODULES([P11KIT], [p11-kit-1])
AC_ARG_ENABLE([minimal], [AS_HELP_STRING([--enable-minimal],
    [build only the driver, t104-opensc and a module that keeps no journal])])
AM_CONDITIONAL([MINIMAL], [test "$enable_minimal" = yes])
AS_IF([test "$enable_minimal" != yes], [
    PKG_CHECK_MODULES([JANSSON], [jansson >= 2.13])
    PKG_CHECK_MODULES([SQLITE], [sqlite3 >= 3.31])
    PKG_CHECK_MODULES([ZIP], [libzip >= 1.5])
    PKG_CHECK_MODULES([CMOCKA], [cmocka], [],
        [AC_MSG_WARN([cmocka is missing, so "make check" will fail])])])
T104_OPENSC
T104_JAVACARD_KIT

T104_ADD_FLAGS([CFLAGS], [WARNING_CFLAGS],
    [-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wcast-qual -Wwrite-strings -Wformat=2 -Wvla \
     -Wstrict-prototypes -Wmissing-prototypes -Wold-style-definition -Wundef \
     -Wno-missing-field-initializers])
AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])])
AS_IF([test "$enable_werror" = yes], [WARNING_CFLAGS="$WARNING_CFLAGS -Werror"])

T104_ADD_FLAGS([CFLAGS], [HARDENING_CFLAGS],
    [-fstack-protector-strong -fstack-clash-protection -fcf-protection])
T104_ADD_FLAGS([LDFLAGS], [HARDENING_LDFLAGS], [-Wl,-z,relro -Wl,-z,now -Wl,-z,noexecstack])

AC_ARG_ENABLE([sanitizers],
    [AS_HELP_STRING([--enable-sanitizers=LIST], [build with -fsanitize=LIST, such as address,undefined])])
AS_IF([test "${enable_sanitizers:-no}" != no],
    [SANITIZER_FLAGS="-fsanitize=$enable_sanitizers -fno-sanitize-recover=all -fno-omit-frame-pointer"],
    [AS_CASE([" $CFLAGS "], [*" -O"[[123s]]" "*],
        [HARDENING_CFLAGS="$HARDENING_CFLAGS -U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2"])])
AC_ARG_ENABLE([fuzzers], [AS_HELP_STRING([--enable-fuzzers], [link tests/fuzz with clang's libFuzzer])])
AS_IF([test "$enable_fuzzers" = yes], [SANITIZER_FLAGS="$SANITIZER_FLAGS -fsanitize=fuzzer-no-link"])
AM_CONDITIONAL([FUZZERS], [test "$enable_fuzzers" = yes])
AC_SUBST([SANITIZER_FLAGS])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
