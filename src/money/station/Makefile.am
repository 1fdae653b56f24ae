# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

noinst_LTLIBRARIES += libstation.la

libstation_la_SOURCES = \
	%D%/cards.c \
	%D%/copies.c %D%/copies.h \
	%D%/create.c \
	%D%/folder.c %D%/folder.h \
	%D%/lines.c %D%/lines.h \
	%D%/news.c %D%/news.h \
	%D%/office.c \
	%D%/station.h \
	%D%/sync.c
