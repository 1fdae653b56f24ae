# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

noinst_LTLIBRARIES += libarmis.la
bin_PROGRAMS += armis-tool

libarmis_la_SOURCES = %D%/domain.c %D%/domain.h %D%/manager.c %D%/manager.h

armis_tool_SOURCES = %D%/certificate.c %D%/keygen.c %D%/main.c %D%/options.c %D%/tool.h
armis_tool_LDADD = libarmis.la libcli.la libglobalplatform.la libscp03.la libreader.la libcommon.la
