noinst_LTLIBRARIES += libcli.la

libcli_la_SOURCES = \
	%D%/applet.c %D%/applet.h \
	%D%/card.c \
	%D%/cli.c %D%/cli.h \
	%D%/interrupt.c \
	%D%/no-card.c \
	%D%/output.c \
	%D%/prompt.c \
	%D%/readers.c \
	%D%/wait.c
libcli_la_LIBADD = $(JANSSON_LIBS)
