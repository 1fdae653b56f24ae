noinst_LTLIBRARIES += libvirtual-card.la
plugin_LTLIBRARIES += t104-sim-ifd.la
bin_PROGRAMS += t104-sim
EXTRA_DIST += %D%/ifd.exports

libvirtual_card_la_SOURCES = \
	%D%/apdu.c \
	%D%/apdu.h \
	%D%/armis.c \
	%D%/armis.h \
	%D%/armis-domain.c \
	%D%/card-file.c \
	%D%/card-file.h \
	%D%/card.c \
	%D%/card.h \
	%D%/envelope.c \
	%D%/fault.c \
	%D%/fault.h \
	%D%/management.c \
	%D%/openapi.c \
	%D%/openapi.h \
	%D%/t104.c \
	%D%/t104.h \
	%D%/ton.c \
	%D%/ton.h \
	%D%/wallet.c \
	%D%/wallet.h

t104_sim_SOURCES = \
	%D%/control.c \
	%D%/control.h \
	%D%/desk.c \
	%D%/desk.h \
	%D%/main.c \
	%D%/pcscd.c \
	%D%/pcscd.h \
	%D%/request.c \
	%D%/run.c \
	%D%/run.h \
	%D%/seat.c \
	%D%/seat.h \
	%D%/workdir.c \
	%D%/workdir.h
t104_sim_LDADD = libvirtual-card.la libscp03.la libcommon.la

# pcscd loads this one, and is built without sanitizers.
t104_sim_ifd_la_SOURCES = %D%/ifd.c %D%/wire.h
t104_sim_ifd_la_CFLAGS = $(plain_cflags)
t104_sim_ifd_la_LDFLAGS = $(module_ldflags) -export-symbols $(srcdir)/%D%/ifd.exports
