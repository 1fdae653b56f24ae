noinst_LTLIBRARIES += libissuer.la

libissuer_la_SOURCES = \
	%D%/key-file.c %D%/key-file.h \
	%D%/known-card.c %D%/known-card.h \
	%D%/log-line.c %D%/log-line.h \
	%D%/pin-file.c %D%/pin-file.h \
	%D%/pin-log.c %D%/pin-log.h \
	%D%/record-csv-write.c \
	%D%/record-csv.c %D%/record-csv.h \
	%D%/record.c %D%/record.h
