noinst_LTLIBRARIES += libcryptoki.la
pkcs11dir = $(libdir)/pkcs11
pkcs11_LTLIBRARIES = t104-pkcs11.la
include_HEADERS = %D%/t104-pkcs11.h
EXTRA_DIST += %D%/exports

libcryptoki_la_SOURCES = \
	%D%/action.c \
	%D%/api/functions.c \
	%D%/api/info.c \
	%D%/api/library.c \
	%D%/api/objects.c \
	%D%/api/sign.c \
	%D%/attribute.c \
	%D%/module.h \
	%D%/result.c \
	%D%/session.c \
	%D%/slot.c \
	%D%/value.c
libcryptoki_la_LIBADD = libt104.la

t104_pkcs11_la_SOURCES =
t104_pkcs11_la_LIBADD = libcryptoki.la
t104_pkcs11_la_LDFLAGS = $(module_ldflags) -export-symbols $(srcdir)/%D%/exports
