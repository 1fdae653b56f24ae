noinst_LTLIBRARIES += libstore.la

libstore_la_SOURCES = \
	%D%/error.c %D%/error.h \
	%D%/pin-file.c %D%/pin-file.h \
	%D%/record.c %D%/record.h \
	%D%/table.c %D%/table.h
libstore_la_LIBADD = $(CSV_LIBS)
