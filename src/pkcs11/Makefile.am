# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

noinst_LTLIBRARIES += libcryptoki.la libminimal-till.la
pkcs11dir = $(libdir)/pkcs11
pkcs11_LTLIBRARIES = t104-pkcs11.la
include_HEADERS = %D%/t104-pkcs11.h
EXTRA_DIST += %D%/exports

libcryptoki_la_SOURCES = \
	%D%/action.c \
	%D%/action.h \
	%D%/api/enter.c \
	%D%/api/enter.h \
	%D%/api/functions.c \
	%D%/api/info.c \
	%D%/api/library.c \
	%D%/api/login.c \
	%D%/api/objects.c \
	%D%/api/readers.c \
	%D%/api/sessions.c \
	%D%/api/sign.c \
	%D%/attribute.c \
	%D%/attribute.h \
	%D%/autoload.c \
	%D%/autoload.h \
	%D%/last-result.c \
	%D%/last-result.h \
	%D%/lock.c \
	%D%/lock.h \
	%D%/object.c \
	%D%/object.h \
	%D%/output.c \
	%D%/output.h \
	%D%/result.c \
	%D%/result.h \
	%D%/session.c \
	%D%/session.h \
	%D%/slot.c \
	%D%/slot.h \
	%D%/slots.c \
	%D%/slots.h \
	%D%/till.h \
	%D%/token.c \
	%D%/token.h \
	%D%/value.c \
	%D%/value.h \
	%D%/waiter.c \
	%D%/waiter.h
libcryptoki_la_LIBADD = libtill-files.la libwallet.la libt104.la

# Every build compiles this, so that it is always checked.
libminimal_till_la_SOURCES = %D%/till-minimal.c
if MINIMAL
libcryptoki_la_LIBADD += libminimal-till.la
else
libcryptoki_la_SOURCES += %D%/till.c
libcryptoki_la_LIBADD += libtill.la
endif

t104_pkcs11_la_SOURCES =
t104_pkcs11_la_LIBADD = libcryptoki.la
t104_pkcs11_la_LDFLAGS = $(resident_ldflags) -export-symbols $(srcdir)/%D%/exports
