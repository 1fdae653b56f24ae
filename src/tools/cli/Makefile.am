# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

noinst_LTLIBRARIES += libcli.la

libcli_la_SOURCES = \
	%D%/applet.c %D%/applet.h \
	%D%/card.c \
	%D%/cli.c %D%/cli.h \
	%D%/command.c %D%/command.h \
	%D%/complete.c %D%/complete.h \
	%D%/dispatch.c %D%/dispatch.h \
	%D%/help.c %D%/help.h \
	%D%/interrupt.c \
	%D%/line.c %D%/line.h \
	%D%/misuse.c %D%/misuse.h \
	%D%/no-card.c \
	%D%/output.c \
	%D%/prompt.c \
	%D%/readers.c \
	%D%/verbose.c \
	%D%/wait.c
libcli_la_LIBADD = $(JANSSON_LIBS)
