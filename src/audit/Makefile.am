noinst_LTLIBRARIES += libaudit.la

libaudit_la_SOURCES = \
	%D%/audit.c %D%/audit.h \
	%D%/books.c \
	%D%/evidence.c %D%/evidence.h \
	%D%/gather.c \
	%D%/repayment.c %D%/repayment.h \
	%D%/set.c %D%/set.h \
	%D%/steps.h \
	%D%/tally.c \
	%D%/totals.c \
	%D%/verify.c
