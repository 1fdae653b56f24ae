# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

noinst_LTLIBRARIES += libreader.la

libreader_la_SOURCES = \
	%D%/conf-syntax.c %D%/conf-syntax.h \
	%D%/conf.c %D%/conf.h \
	%D%/connection.c %D%/connection.h \
	%D%/context.c \
	%D%/emulator.c %D%/emulator.h \
	%D%/exchange.c %D%/exchange.h \
	%D%/opensc.c %D%/opensc.h \
	%D%/own-context.c %D%/own-context.h \
	%D%/pcsc.c %D%/pcsc.h \
	%D%/reader-list.c %D%/reader-list.h \
	%D%/retry.c %D%/retry.h \
	%D%/sockets.c %D%/sockets.h \
	%D%/tap.c %D%/tap.h \
	%D%/trial.c %D%/trial.h \
	%D%/wait.c %D%/wait.h \
	%D%/watch.c %D%/watch.h
libreader_la_LIBADD = $(OPENSC_LIBS)
