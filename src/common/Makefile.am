noinst_LTLIBRARIES += libcommon.la libopensc-glue.la libcli.la libscp03.la

libcommon_la_SOURCES = \
	%D%/crypto.c %D%/crypto.h \
	%D%/cursor.c %D%/cursor.h \
	%D%/ec.c %D%/ec.h \
	%D%/encoding.c \
	%D%/file.c %D%/file.h \
	%D%/secret.c %D%/secret.h \
	%D%/text.c %D%/text.h
libcommon_la_LIBADD = $(CRYPTO_LIBS)

# Apart, since the virtual card does without OpenSC.
libopensc_glue_la_SOURCES = %D%/opensc.c %D%/opensc.h %D%/watch.c %D%/watch.h
libopensc_glue_la_LIBADD = $(OPENSC_LIBS) $(PCSC_LIBS)

libcli_la_SOURCES = %D%/cli.c %D%/cli.h %D%/cli-card.c %D%/cli-output.c %D%/cli-prompt.c \
	%D%/cli-applet.c %D%/cli-applet.h %D%/fields.c %D%/fields.h
libcli_la_LIBADD = $(JANSSON_LIBS)

libscp03_la_SOURCES = %D%/scp03.c %D%/scp03.h
