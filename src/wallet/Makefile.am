# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

noinst_LTLIBRARIES += libwallet.la

libwallet_la_SOURCES = \
	%D%/choose.c %D%/choose.h \
	%D%/error.c %D%/error.h \
	%D%/money.c %D%/money.h \
	%D%/purse/display.c \
	%D%/purse/issue.c \
	%D%/purse/key-file.c \
	%D%/purse/keys.c %D%/purse/keys.h \
	%D%/purse/protocol.c %D%/purse/protocol.h \
	%D%/purse/purse.h \
	%D%/purse/read.c \
	%D%/purse/receipt.c %D%/purse/receipt.h \
	%D%/purse/session.c \
	%D%/purse/tag.c %D%/purse/tag.h \
	%D%/purse/transfer.c \
	%D%/state.h \
	%D%/vendor/commands.c \
	%D%/vendor/parse.c %D%/vendor/parse.h \
	%D%/vendor/settle.c \
	%D%/vendor/transfer.c \
	%D%/vendor/vendor.h \
	%D%/wallet.c %D%/wallet.h
