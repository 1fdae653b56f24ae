# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

noinst_LTLIBRARIES += libvirtual-card.la
plugin_LTLIBRARIES += t104-sim-ifd.la
bin_PROGRAMS += t104-sim
EXTRA_DIST += %D%/ifd.exports

libvirtual_card_la_SOURCES = \
	%D%/card-file.c \
	%D%/card-file.h \
	%D%/fault.c \
	%D%/fault.h \
	%D%/manager-file.c \
	%D%/manager-file.h \
	%D%/purse-file.c \
	%D%/purse-file.h \
	%D%/t0.c \
	%D%/t0.h \
	%D%/cards/apdu.c \
	%D%/cards/apdu.h \
	%D%/cards/armis-domain.c \
	%D%/cards/armis.c \
	%D%/cards/armis.h \
	%D%/cards/card.c \
	%D%/cards/card.h \
	%D%/cards/envelope.c \
	%D%/cards/envelope.h \
	%D%/cards/management.c \
	%D%/cards/management.h \
	%D%/cards/manager-channel.c \
	%D%/cards/manager-channel.h \
	%D%/cards/manager-content.c \
	%D%/cards/manager-content.h \
	%D%/cards/manager-load.c \
	%D%/cards/manager-load.h \
	%D%/cards/manager-state.h \
	%D%/cards/manager.c \
	%D%/cards/manager.h \
	%D%/cards/openapi.c \
	%D%/cards/openapi.h \
	%D%/cards/purse-issuing.c \
	%D%/cards/purse-issuing.h \
	%D%/cards/purse-money.c \
	%D%/cards/purse-money.h \
	%D%/cards/purse-sale.c \
	%D%/cards/purse-sale.h \
	%D%/cards/purse-screen.c \
	%D%/cards/purse-screen.h \
	%D%/cards/purse-state.h \
	%D%/cards/purse-tag.c \
	%D%/cards/purse-tag.h \
	%D%/cards/purse.c \
	%D%/cards/purse.h \
	%D%/cards/reading.c \
	%D%/cards/reading.h \
	%D%/cards/t104-state.h \
	%D%/cards/t104.c \
	%D%/cards/t104.h \
	%D%/cards/ton.c \
	%D%/cards/ton.h \
	%D%/cards/vendor-wallet.c \
	%D%/cards/vendor-wallet.h

t104_sim_SOURCES = \
	%D%/control.c \
	%D%/control.h \
	%D%/main.c \
	%D%/pcscd.c \
	%D%/pcscd.h \
	%D%/reader-server.c \
	%D%/reader-server.h \
	%D%/request.c \
	%D%/run.c \
	%D%/run.h \
	%D%/running-card.c \
	%D%/running-card.h \
	%D%/simulation.c \
	%D%/simulation.h \
	%D%/workdir.c \
	%D%/workdir.h
t104_sim_LDADD = libvirtual-card.la libscp03.la libcommon.la

# pcscd loads this one, and is built without sanitizers.
t104_sim_ifd_la_SOURCES = %D%/ifd.c %D%/wire.h
t104_sim_ifd_la_CFLAGS = $(plain_cflags)
t104_sim_ifd_la_LDFLAGS = $(module_ldflags) -export-symbols $(srcdir)/%D%/ifd.exports
