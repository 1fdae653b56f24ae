noinst_LTLIBRARIES += libtill.la

libtill_la_SOURCES = \
	%D%/blocklist.c %D%/blocklist.h \
	%D%/database.c %D%/database.h \
	%D%/failure.c %D%/failure.h \
	%D%/journal.c %D%/journal.h \
	%D%/journal-row.c %D%/journal-row.h \
	%D%/journal-scan.c %D%/journal-scan.h \
	%D%/serial-text.c %D%/serial-text.h \
	%D%/sqlite.c %D%/sqlite.h
