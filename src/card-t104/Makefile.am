# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

noinst_LTLIBRARIES += libt104.la
plugin_LTLIBRARIES += card-t104.la
EXTRA_DIST += %D%/exports

libt104_la_SOURCES = \
	%D%/admin/access.c \
	%D%/admin/admin.h \
	%D%/admin/login.c \
	%D%/admin/logout.c \
	%D%/admin/manage.c \
	%D%/admin/pairing.c %D%/admin/pairing.h \
	%D%/admin/pin-change.c \
	%D%/admin/rejected.c %D%/admin/rejected.h \
	%D%/admin/seen.c %D%/admin/seen.h \
	%D%/api/admin.c \
	%D%/api/applet.c \
	%D%/api/card.c \
	%D%/api/device.c %D%/api/device.h \
	%D%/api/handle.c \
	%D%/applet.h \
	%D%/link/channel.c \
	%D%/link/identify.c \
	%D%/link/link.c %D%/link/link.h \
	%D%/link/probe.c \
	%D%/opensc/driver.c \
	%D%/opensc/hooks.c %D%/opensc/hooks.h \
	%D%/opensc/raw.c %D%/opensc/raw.h \
	%D%/protocol/a03.c %D%/protocol/a03.h \
	%D%/protocol/candidates.c %D%/protocol/candidates.h \
	%D%/protocol/challenge.c %D%/protocol/challenge.h \
	%D%/protocol/commands.h \
	%D%/protocol/error.c %D%/protocol/error.h \
	%D%/protocol/input.c \
	%D%/protocol/parse.c %D%/protocol/parse.h \
	%D%/protocol/print.c \
	%D%/protocol/types.h \
	%D%/settings.c %D%/settings.h \
	%D%/t104.h
libt104_la_LIBADD = libcommon.la libreader.la

card_t104_la_SOURCES = %D%/opensc/module.c %D%/opensc/pkcs15.c
card_t104_la_LIBADD = libt104.la
card_t104_la_LDFLAGS = $(resident_ldflags) -export-symbols $(srcdir)/%D%/exports
