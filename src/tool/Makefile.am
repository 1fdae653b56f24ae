bin_PROGRAMS += t104-tool

t104_tool_SOURCES = \
	%D%/applets-commands.c \
	%D%/applets.c \
	%D%/commands.h \
	%D%/doctor.c \
	%D%/info-commands.c \
	%D%/info.c \
	%D%/issue.c \
	%D%/issue.h \
	%D%/main.c \
	%D%/pair-commands.c \
	%D%/pair.c \
	%D%/pin-commands.c \
	%D%/pin.c \
	%D%/provision-commands.c \
	%D%/provision.c \
	%D%/report.c \
	%D%/timeout-commands.c \
	%D%/timeout.c \
	%D%/tool.h \
	%D%/transfer.c \
	%D%/wallet-commands.c \
	%D%/wallet.c
t104_tool_LDADD = libstore.la libcli.la libt104.la
