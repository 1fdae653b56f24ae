noinst_LTLIBRARIES += libcryptoki.la
pkcs11dir = $(libdir)/pkcs11
pkcs11_LTLIBRARIES = t104-pkcs11.la
include_HEADERS = %D%/t104-pkcs11.h
EXTRA_DIST += %D%/exports

libcryptoki_la_SOURCES = \
	%D%/action.c \
	%D%/attribute.c \
	%D%/functions.c \
	%D%/info.c \
	%D%/library.c \
	%D%/module.h \
	%D%/object.c \
	%D%/result.c \
	%D%/session.c \
	%D%/sign.c \
	%D%/slot.c \
	%D%/value.c
libcryptoki_la_LIBADD = libt104.la

t104_pkcs11_la_SOURCES =
t104_pkcs11_la_LIBADD = libcryptoki.la
t104_pkcs11_la_LDFLAGS = $(module_ldflags) -export-symbols $(srcdir)/%D%/exports
