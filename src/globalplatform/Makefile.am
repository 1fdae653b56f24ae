# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

noinst_LTLIBRARIES += libscp03.la libglobalplatform.la

# t104-sim takes this much for its end of the channel.
libscp03_la_SOURCES = %D%/scp03.c %D%/scp03.h

libglobalplatform_la_SOURCES = \
	%D%/aid.c %D%/aid.h \
	%D%/cap.c %D%/cap.h \
	%D%/channel.c %D%/channel.h \
	%D%/components.c %D%/components.h \
	%D%/content.c \
	%D%/key-sets.c \
	%D%/keys.c %D%/keys.h \
	%D%/manager.h \
	%D%/put-key.c \
	%D%/registry.c \
	%D%/scp02.c %D%/scp02.h \
	%D%/select.c \
	%D%/tlv.h
libglobalplatform_la_LIBADD = $(ZIP_LIBS)
