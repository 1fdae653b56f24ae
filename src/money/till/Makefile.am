noinst_LTLIBRARIES += libtill.la

libtill_la_SOURCES = \
	src/money/error.c src/money/error.h \
	%D%/blocklist.c %D%/blocklist.h \
	%D%/clock.c \
	%D%/database.c %D%/database.h \
	%D%/database-files.c %D%/database-files.h \
	%D%/describe.c %D%/describe.h \
	%D%/files.c %D%/files.h \
	%D%/history.c %D%/history.h \
	%D%/ids.c %D%/ids.h \
	%D%/inspect.c \
	%D%/journal.c %D%/journal.h \
	%D%/journal-copy.c \
	%D%/journal-row.c %D%/journal-row.h \
	%D%/journal-scan.c %D%/journal-scan.h \
	%D%/receipts.c %D%/receipts.h \
	%D%/repayment.c %D%/repayment.h \
	%D%/request.c %D%/request.h \
	%D%/sale.c \
	%D%/serial-text.c %D%/serial-text.h \
	%D%/settle.c \
	%D%/sqlite.c %D%/sqlite.h \
	%D%/steps.h \
	%D%/till.c %D%/till.h \
	%D%/transfer.c
libtill_la_LIBADD = libcsv-file.la
