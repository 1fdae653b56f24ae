noinst_LTLIBRARIES += libstore.la

libstore_la_SOURCES = \
	%D%/blocklist.c %D%/blocklist.h \
	%D%/companion.c %D%/companion.h \
	%D%/database.c %D%/database.h \
	%D%/entry.c %D%/entry.h \
	%D%/error.c %D%/error.h \
	%D%/event.c %D%/event.h \
	%D%/journal-row.c %D%/journal-row.h \
	%D%/journal-scan.c %D%/journal-scan.h \
	%D%/journal.c %D%/journal.h \
	%D%/key-file.c %D%/key-file.h \
	%D%/pin-file.c %D%/pin-file.h \
	%D%/quotes.c %D%/quotes.h \
	%D%/record.c %D%/record.h \
	%D%/serial-text.c %D%/serial-text.h \
	%D%/sheet-write.c \
	%D%/sheet.c %D%/sheet.h \
	%D%/table.c %D%/table.h
libstore_la_LIBADD = $(CSV_LIBS) $(SQLITE_LIBS)
