# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

noinst_LTLIBRARIES += libaudit.la

libaudit_la_SOURCES = \
	%D%/accounts.c \
	%D%/advice.c \
	%D%/audit.c %D%/audit.h \
	%D%/check-tags.c \
	%D%/evidence.c %D%/evidence.h \
	%D%/fingerprints.c %D%/fingerprints.h \
	%D%/ledger.c %D%/ledger.h \
	%D%/lists.c \
	%D%/loads.c \
	%D%/names.c \
	%D%/period.c \
	%D%/purposes.c \
	%D%/read-journals.c \
	%D%/sales.c \
	%D%/set.c %D%/set.h \
	%D%/statement-file.c \
	%D%/statement-read.c \
	%D%/statement-write.c \
	%D%/statement.h \
	%D%/steps.c %D%/steps.h \
	%D%/totals.c %D%/totals.h
