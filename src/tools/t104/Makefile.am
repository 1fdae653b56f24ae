# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

bin_PROGRAMS += t104-tool

t104_tool_SOURCES = \
	%D%/amount.c \
	%D%/applets/card-keys.c \
	%D%/applets/containers.c \
	%D%/applets/loader.c \
	%D%/applets/loader.h \
	%D%/applets/manager.c \
	%D%/audit/audit.c \
	%D%/audit/audit.h \
	%D%/audit/card.c \
	%D%/audit/findings.c \
	%D%/audit/sales.c \
	%D%/audit/sums.c \
	%D%/block.c \
	%D%/challenge.c \
	%D%/commands.h \
	%D%/display.c \
	%D%/doctor.c \
	%D%/driver.c \
	%D%/files.c \
	%D%/info.c \
	%D%/issuer.c \
	%D%/journal/journal.c \
	%D%/journal/journal.h \
	%D%/journal/period.c \
	%D%/journal/totals.c \
	%D%/login.c \
	%D%/login.h \
	%D%/main.c \
	%D%/pair.c \
	%D%/pairing.c \
	%D%/pin.c \
	%D%/progress.c \
	%D%/provision.c \
	%D%/report.c \
	%D%/station/station.c \
	%D%/station/station.h \
	%D%/station/status.c \
	%D%/timeout.c \
	%D%/tool.h \
	%D%/verifier.c \
	%D%/verifier.h \
	%D%/wallet/balance.c \
	%D%/wallet/give-back.c \
	%D%/wallet/log.c \
	%D%/wallet/setup.c \
	%D%/wallet/till.c \
	%D%/wallet/till.h \
	%D%/wallet/transfer.c
t104_tool_LDADD = libstation.la libaudit.la libissuer.la libtill.la libtill-files.la libcli.la \
	libglobalplatform.la libscp03.la libwallet.la libt104.la
