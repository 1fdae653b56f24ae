bin_PROGRAMS += t104-tool

t104_tool_SOURCES = \
	%D%/applets.c \
	%D%/doctor.c \
	%D%/info.c \
	%D%/issue.c \
	%D%/issue.h \
	%D%/main.c \
	%D%/pair.c \
	%D%/pin.c \
	%D%/provision.c \
	%D%/report.c \
	%D%/timeout.c \
	%D%/tool.h \
	%D%/transfer.c \
	%D%/wallet.c
t104_tool_LDADD = libstore.la libcli.la libt104.la
