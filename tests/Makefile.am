# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

# "make check" runs the unit tests. scripts/check adds those in tests/system, which need pcscd.
unit_tests = %D%/unit/card-t104/a03 %D%/unit/card-t104/parse %D%/unit/globalplatform/scp02 \
	%D%/unit/globalplatform/scp03 %D%/unit/pkcs11/allocation %D%/unit/sim/card-manager \
	%D%/unit/sim/openapi %D%/unit/sim/replay %D%/unit/sim/replay-applets %D%/unit/tools/ton
unit_tests += %D%/unit/money/next-step
TESTS = $(unit_tests)
check_PROGRAMS = $(unit_tests) %D%/programs/cancel %D%/programs/holder %D%/programs/operations \
	%D%/programs/soak %D%/support/unload
EXTRA_PROGRAMS = %D%/programs/threads
check_LTLIBRARIES = %D%/libsupport.la %D%/support/hotplug.la %D%/support/provider.la
check_LTLIBRARIES += %D%/support/disk.la %D%/support/fat.la
check_LTLIBRARIES += %D%/support/deny.la %D%/support/no-curve.la
EXTRA_DIST += %D%/samples %D%/subset %D%/system %D%/vectors
AM_CPPFLAGS += -DTESTS_DIRECTORY='"$(abs_srcdir)/%D%"'
CLEANFILES += $(EXTRA_PROGRAMS)

test-programs: all
	$(MAKE) $(AM_MAKEFLAGS) $(check_LTLIBRARIES) $(check_PROGRAMS) \
		$(if $(SANITIZER_FLAGS),,%D%/programs/threads)

%C%_libsupport_la_SOURCES = %D%/support/client.c %D%/support/client.h \
	%D%/support/vectors.c %D%/support/vectors.h
%C%_libsupport_la_LIBADD = $(CMOCKA_LIBS)

# The default for every program that names no libraries of its own.
LDADD = %D%/libsupport.la libvirtual-card.la libissuer.la libton.la \
	libarmis.la libcli.la libglobalplatform.la libscp03.la libcryptoki.la

fake_reader = %D%/support/fake-reader.c %D%/support/fake-reader.h
fake_reader_ldflags = $(AM_LDFLAGS) -Wl,--wrap=sc_context_create,--wrap=sc_release_context \
	-Wl,--wrap=sc_ctx_detect_readers,--wrap=sc_ctx_get_reader,--wrap=sc_ctx_get_reader_count \
	-Wl,--wrap=pcsc_list,--wrap=pcsc_state

%C%_unit_pkcs11_allocation_SOURCES = %D%/unit/pkcs11/allocation.c $(fake_reader)
%C%_unit_pkcs11_allocation_LDFLAGS = $(fake_reader_ldflags) \
	-Wl,--wrap=malloc,--wrap=calloc,--wrap=mmap,--wrap=mmap64

%C%_unit_money_next_step_LDADD = libtill.la $(LDADD)

%C%_unit_globalplatform_scp02_LDFLAGS = $(AM_LDFLAGS) \
	-Wl,--wrap=crypto_random,--wrap=exchange_apdu

%C%_programs_threads_SOURCES = %D%/programs/threads.c %D%/support/client.c $(libcommon_la_SOURCES) \
	$(libreader_la_SOURCES) $(libt104_la_SOURCES) $(libwallet_la_SOURCES) $(libtill_la_SOURCES) \
	$(libtill_files_la_SOURCES) $(libcsv_file_la_SOURCES) $(libcryptoki_la_SOURCES)
%C%_programs_threads_CFLAGS = $(plain_cflags) -fsanitize=thread
%C%_programs_threads_LDADD = $(OPENSC_LIBS) $(CRYPTO_LIBS)

# It must reach our code through dlopen alone.
%C%_support_unload_LDADD = $(OPENSC_LIBS)

test_module_ldflags = -module -avoid-version -shared -rpath $(abs_builddir)
%C%_support_no_curve_la_LDFLAGS = $(test_module_ldflags)
%C%_support_deny_la_LDFLAGS = $(test_module_ldflags) -Wl,--no-as-needed,-lpcsclite
%C%_support_hotplug_la_LDFLAGS = $(test_module_ldflags) -Wl,--no-as-needed,-lpcsclite
%C%_support_disk_la_LDFLAGS = $(test_module_ldflags)
%C%_support_fat_la_LDFLAGS = $(test_module_ldflags)
%C%_support_provider_la_LDFLAGS = $(test_module_ldflags)

# With --enable-fuzzers these link libFuzzer. Otherwise they only run the files that they are given.
check_PROGRAMS += %D%/fuzz/answers %D%/fuzz/applets %D%/fuzz/card-file %D%/fuzz/envelope \
	%D%/fuzz/input %D%/fuzz/module %D%/fuzz/record %D%/fuzz/virtual-card
check_PROGRAMS += %D%/fuzz/blocklist %D%/fuzz/statement
check_PROGRAMS += %D%/fuzz/cap %D%/fuzz/card-manager
EXTRA_DIST += %D%/fuzz/fuzz.h %D%/fuzz/seeds
if FUZZERS
fuzz_ldflags = -fsanitize=fuzzer
else
fuzz_main = %D%/fuzz/main.c
endif
%C%_fuzz_answers_SOURCES = %D%/fuzz/answers.c $(fuzz_main)
%C%_fuzz_answers_LDFLAGS = $(fuzz_ldflags) $(AM_LDFLAGS)
%C%_fuzz_applets_SOURCES = %D%/fuzz/applets.c $(fuzz_main) $(fake_reader)
%C%_fuzz_applets_LDFLAGS = $(fuzz_ldflags) $(fake_reader_ldflags) -Wl,--wrap=armis_nested_command
%C%_fuzz_blocklist_SOURCES = %D%/fuzz/blocklist.c $(fuzz_main)
%C%_fuzz_blocklist_LDFLAGS = $(fuzz_ldflags) $(AM_LDFLAGS)
%C%_fuzz_cap_SOURCES = %D%/fuzz/cap.c $(fuzz_main)
%C%_fuzz_cap_LDFLAGS = $(fuzz_ldflags) $(AM_LDFLAGS)
%C%_fuzz_card_file_SOURCES = %D%/fuzz/card-file.c $(fuzz_main)
%C%_fuzz_card_file_LDFLAGS = $(fuzz_ldflags) $(AM_LDFLAGS)
%C%_fuzz_card_manager_SOURCES = %D%/fuzz/card-manager.c $(fuzz_main)
%C%_fuzz_card_manager_LDFLAGS = $(fuzz_ldflags) $(AM_LDFLAGS) -Wl,--wrap=exchange_apdu
%C%_fuzz_envelope_SOURCES = %D%/fuzz/envelope.c $(fuzz_main)
%C%_fuzz_envelope_LDFLAGS = $(fuzz_ldflags) $(AM_LDFLAGS)
%C%_fuzz_input_SOURCES = %D%/fuzz/input.c $(fuzz_main)
%C%_fuzz_input_LDFLAGS = $(fuzz_ldflags) $(AM_LDFLAGS)
%C%_fuzz_module_SOURCES = %D%/fuzz/module.c $(fuzz_main) $(fake_reader)
%C%_fuzz_module_LDFLAGS = $(fuzz_ldflags) $(fake_reader_ldflags) \
	-Wl,--wrap=management_process,--wrap=card_tag_append
%C%_fuzz_record_SOURCES = %D%/fuzz/record.c $(fuzz_main)
%C%_fuzz_record_LDFLAGS = $(fuzz_ldflags) $(AM_LDFLAGS)
%C%_fuzz_statement_SOURCES = %D%/fuzz/statement.c $(fuzz_main)
%C%_fuzz_statement_LDFLAGS = $(fuzz_ldflags) $(AM_LDFLAGS)
%C%_fuzz_statement_LDADD = libaudit.la $(LDADD)
%C%_fuzz_virtual_card_SOURCES = %D%/fuzz/virtual-card.c $(fuzz_main)
%C%_fuzz_virtual_card_LDFLAGS = $(fuzz_ldflags) $(AM_LDFLAGS)

EXTRA_DIST += %D%/bench.py %D%/bench_applet.py %D%/bench_audit.py
EXTRA_DIST += %D%/mutate.py %D%/mutate-applet.py

bench: test-programs
	T104_BUILD='$(abs_builddir)' /usr/bin/python3 -B $(srcdir)/%D%/bench.py
	T104_BUILD='$(abs_builddir)' /usr/bin/python3 -B $(srcdir)/%D%/bench_applet.py
	T104_BUILD='$(abs_builddir)' /usr/bin/python3 -B $(srcdir)/%D%/bench_audit.py
