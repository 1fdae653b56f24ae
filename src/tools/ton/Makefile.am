# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

noinst_LTLIBRARIES += libton.la
bin_PROGRAMS += ton-tool

libton_la_SOURCES = %D%/applet.c %D%/applet.h %D%/pending.c %D%/pending.h %D%/secrets.c %D%/secrets.h

ton_tool_SOURCES = %D%/main.c
ton_tool_LDADD = libton.la libcli.la libreader.la libcommon.la
