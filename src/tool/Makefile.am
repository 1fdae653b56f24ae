noinst_LTLIBRARIES += librecord.la
bin_PROGRAMS += t104-tool

librecord_la_SOURCES = \
	%D%/pin-file.c \
	%D%/pin-file.h \
	%D%/record.c \
	%D%/record.h \
	%D%/table.c \
	%D%/table.h
librecord_la_LIBADD = $(CSV_LIBS)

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
t104_tool_LDADD = librecord.la libcli.la libt104.la
