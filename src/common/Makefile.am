# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

noinst_LTLIBRARIES += libcommon.la

libcommon_la_SOURCES = \
	%D%/clock.c %D%/clock.h \
	%D%/crypto.c %D%/crypto.h \
	%D%/cursor.c %D%/cursor.h \
	%D%/digests.c %D%/digests.h \
	%D%/ec.c %D%/ec.h \
	%D%/encoding.c \
	%D%/failure.c %D%/failure.h \
	%D%/fields.c %D%/fields.h \
	%D%/file.c %D%/file.h \
	%D%/folder.c %D%/folder.h \
	%D%/kdf.c %D%/kdf.h \
	%D%/key-folder.c %D%/key-folder.h \
	%D%/public-key.c %D%/public-key.h \
	%D%/ram-folder.c %D%/ram-folder.h \
	%D%/ram-note.c %D%/ram-note.h \
	%D%/secret.c %D%/secret.h \
	%D%/spelling.c %D%/spelling.h \
	%D%/text.c %D%/text.h
libcommon_la_LIBADD = $(CRYPTO_LIBS)

# Apart from the rest, since the driver needs none of it.
noinst_LTLIBRARIES += libcsv-file.la
libcsv_file_la_SOURCES = %D%/csv-cell.c %D%/csv-cell.h %D%/csv.c %D%/csv.h
