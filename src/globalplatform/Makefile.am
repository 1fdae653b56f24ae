noinst_LTLIBRARIES += libscp03.la

libscp03_la_SOURCES = %D%/scp03.c %D%/scp03.h
