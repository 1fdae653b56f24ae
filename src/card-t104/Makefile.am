noinst_LTLIBRARIES += libt104.la
plugin_LTLIBRARIES += card-t104.la
EXTRA_DIST += %D%/exports

libt104_la_SOURCES = \
	%D%/protocol/a03.c \
	%D%/protocol/a03.h \
	%D%/admin/access.c \
	%D%/link/channel.c \
	%D%/device.h \
	%D%/opensc/driver.c \
	%D%/protocol/error.c \
	%D%/opensc/hooks.c \
	%D%/link/identify.c \
	%D%/protocol/input.c \
	%D%/protocol/key.c \
	%D%/link/link.c \
	%D%/admin/login.c \
	%D%/admin/logout.c \
	%D%/admin/manage.c \
	%D%/admin/pairing.c \
	%D%/protocol/parse.c \
	%D%/protocol/parse.h \
	%D%/admin/pin-change.c \
	%D%/link/probe.c \
	%D%/opensc/raw.c \
	%D%/admin/rejected.c \
	%D%/settings.c \
	%D%/t104.h \
	%D%/wallet/transfer.c \
	%D%/protocol/types.h \
	%D%/wallet/wallet.c
libt104_la_LIBADD = libcommon.la libreader.la

card_t104_la_SOURCES = %D%/opensc/module.c
card_t104_la_LIBADD = libt104.la
card_t104_la_LDFLAGS = $(module_ldflags) -export-symbols $(srcdir)/%D%/exports
