noinst_LTLIBRARIES += libt104.la
plugin_LTLIBRARIES += card-t104.la
EXTRA_DIST += %D%/exports

libt104_la_SOURCES = \
	%D%/a03.c \
	%D%/a03.h \
	%D%/access.c \
	%D%/channel.c \
	%D%/device.h \
	%D%/driver.c \
	%D%/error.c \
	%D%/hooks.c \
	%D%/identify.c \
	%D%/input.c \
	%D%/key.c \
	%D%/link.c \
	%D%/login.c \
	%D%/logout.c \
	%D%/manage.c \
	%D%/pairing.c \
	%D%/parse.c \
	%D%/parse.h \
	%D%/pin-change.c \
	%D%/probe.c \
	%D%/raw.c \
	%D%/rejected.c \
	%D%/settings.c \
	%D%/t104.h \
	%D%/transfer.c \
	%D%/types.h \
	%D%/wallet.c
libt104_la_LIBADD = libcommon.la libreader.la

card_t104_la_SOURCES = %D%/module.c
card_t104_la_LIBADD = libt104.la
card_t104_la_LDFLAGS = $(module_ldflags) -export-symbols $(srcdir)/%D%/exports
