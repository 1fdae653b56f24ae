# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

noinst_LTLIBRARIES += libaudit.la

libaudit_la_SOURCES = \
	%D%/accounts.c \
	%D%/advice.c \
	%D%/audit.c %D%/audit.h \
	%D%/books.c \
	%D%/evidence.c %D%/evidence.h \
	%D%/findings.c \
	%D%/gather.c \
	%D%/lists.c \
	%D%/loads.c \
	%D%/sales.c \
	%D%/set.c %D%/set.h \
	%D%/statement-file.c \
	%D%/statement-read.c \
	%D%/statement-write.c \
	%D%/statement.h \
	%D%/steps.h \
	%D%/tally.c \
	%D%/totals.c %D%/totals.h \
	%D%/verify.c
