# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

# What a sale needs even without a journal, and so without SQLite.
noinst_LTLIBRARIES += libtill-files.la

libtill_files_la_SOURCES = \
	src/money/error.c src/money/error.h src/money/hint.c \
	%D%/blocklist.c %D%/blocklist.h \
	%D%/files.c %D%/files.h \
	%D%/not-a-list.c %D%/not-a-list.h \
	%D%/purpose.c %D%/purpose.h \
	%D%/repayment.c %D%/repayment.h \
	%D%/request.c %D%/request.h \
	%D%/serial-text.c %D%/serial-text.h
libtill_files_la_LIBADD = libcsv-file.la

if !MINIMAL
noinst_LTLIBRARIES += libtill.la

libtill_la_SOURCES = \
	%D%/admit.c %D%/admit.h \
	%D%/choose-id.c \
	%D%/clock.c \
	%D%/database.c %D%/database.h \
	%D%/database-files.c %D%/database-files.h \
	%D%/describe.c %D%/describe.h \
	%D%/descriptors.c %D%/descriptors.h \
	%D%/history.c %D%/history.h \
	%D%/inspect.c \
	%D%/journal.c %D%/journal.h \
	%D%/journal-copy.c \
	%D%/journal-row.c %D%/journal-row.h \
	%D%/journal-scan.c %D%/journal-scan.h \
	%D%/next-step.c %D%/next-step.h \
	%D%/receipts.c %D%/receipts.h \
	%D%/replaced.c %D%/replaced.h \
	%D%/sale.c \
	%D%/send.c \
	%D%/settle.c \
	%D%/sqlite.c %D%/sqlite.h \
	%D%/steps.h \
	%D%/till.c %D%/till.h \
	%D%/unfinished.c %D%/unfinished.h \
	%D%/vfs.c %D%/vfs.h
endif
