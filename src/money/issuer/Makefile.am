# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

noinst_LTLIBRARIES += libissuer.la

libissuer_la_SOURCES = \
	%D%/issue.c \
	%D%/issuer.h \
	%D%/key-file.c \
	%D%/known-card.c %D%/known-card.h \
	%D%/loader/card-keys.c \
	%D%/loader/delete.c \
	%D%/loader/known.c %D%/loader/known.h \
	%D%/loader/loader.c %D%/loader/loader.h \
	%D%/loader/lock.c \
	%D%/loader/memory.c %D%/loader/memory.h \
	%D%/loader/refusal.c \
	%D%/loader/session.c %D%/loader/session.h \
	%D%/log-line.c %D%/log-line.h \
	%D%/opening-load.c %D%/opening-load.h \
	%D%/order.c %D%/order.h \
	%D%/pin-file.c %D%/pin-file.h \
	%D%/pin-log.c %D%/pin-log.h \
	%D%/pin.c \
	%D%/record-csv-write.c \
	%D%/record-csv.c %D%/record-csv.h \
	%D%/record-keys.c \
	%D%/record.c %D%/record.h \
	%D%/tapped-card.c %D%/tapped-card.h
