noinst_LTLIBRARIES += libreader.la

libreader_la_SOURCES = \
	%D%/conf-syntax.c %D%/conf-syntax.h \
	%D%/conf.c %D%/conf.h \
	%D%/context.c \
	%D%/exchange.c %D%/exchange.h \
	%D%/opensc.c %D%/opensc.h \
	%D%/provider.c %D%/provider.h \
	%D%/steady.c %D%/steady.h \
	%D%/watch.c %D%/watch.h
libreader_la_LIBADD = $(OPENSC_LIBS) $(PCSC_LIBS)
