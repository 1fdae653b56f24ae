noinst_LTLIBRARIES += libissuer.la

libissuer_la_SOURCES = \
	%D%/companion.c %D%/companion.h \
	%D%/entry.c %D%/entry.h \
	%D%/event.c %D%/event.h \
	%D%/key-file.c %D%/key-file.h \
	%D%/pin-file.c %D%/pin-file.h \
	%D%/record.c %D%/record.h \
	%D%/sheet.c %D%/sheet.h \
	%D%/sheet-write.c
