/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What the virtual card manager refuses, beneath its secure channel. */
#include "../../support/vectors.h"
#include "sim/cards/card.h"
#include "sim/cards/manager.h"

#include <stdio.h>

#define ANNOUNCE "80E60200 0B 06F00102030405 00 000000"
#define HEADER "010010 DECAFFED 0102 04 0001 06F00102030405"
#define DIRECTORY "020014 0010 0014 000B 000B 0000 0000 0001 0000 0000 0000"
#define IMPORT(version) "04000B 01" version "07A0000000620101"
#define APPLET "03000B 01 07F0010203040501 0000"
#define REST "060000 070001FF 080000 050000 090000"
#define GOOD HEADER DIRECTORY IMPORT("0501") APPLET REST
#define MAKE "80E60C00 1D 06F00102030405 07F0010203040501 07F0010203040501 0100 02C900 00"

static struct card card;

static uint16_t
send_with(uint16_t (*receive)(struct t104_card *, const struct apdu *, struct writer *),
    const char *command)
{
	const struct bytes bytes = hex_string(command);
	uint8_t buffer[REPLY_MAX];
	struct writer reply = writer_over(buffer, sizeof(buffer));
	struct apdu apdu;

	assert_true(apdu_parse(over(&bytes), &apdu));
	return receive(&card.t104, &apdu, &reply);
}

static uint16_t
obey(const char *command)
{
	return send_with(card_manager_obey, command);
}

static uint16_t
load(const char *p1_p2, const char *components)
{
	const size_t len = hex_string(components).len;
	char command[1024];

	(void)snprintf(
	    command, sizeof(command), "80E8%s %02zX C4%02zX %s", p1_p2, len + 2, len, components);
	return obey(command);
}

static int
new_card(void **state)
{
	(void)state;
	return !card_create(&card, KIND_T104, WALLET_BLANK);
}

static void
a_bad_load_leaves_nothing(void **state)
{
	static const struct {
		const char *p1_p2, *components;
		uint16_t sw;
	} cases[] = {
		{ "8001", GOOD, ISO_WRONG_P1P2 },
		{ "0000", GOOD, ISO_WRONG_DATA },
		{ "8000", HEADER DIRECTORY APPLET IMPORT("0501") REST, ISO_WRONG_DATA },
		{ "8000", HEADER DIRECTORY IMPORT("0501") REST, ISO_WRONG_DATA },
		{ "8000", HEADER DIRECTORY IMPORT("0501") APPLET "060000 070001FF",
		    ISO_WRONG_DATA },
		{ "8000", HEADER DIRECTORY IMPORT("0601") APPLET REST, ISO_WRONG_DATA },
		{ "8000", GOOD "0C0000", ISO_WRONG_DATA },
	};

	(void)state;
	assert_int_equal(load("8000", GOOD), ISO_CONDITIONS);
	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		assert_int_equal(obey(ANNOUNCE), ISO_OK);
		assert_int_equal(load(cases[i].p1_p2, cases[i].components), cases[i].sw);
		assert_int_equal(obey(MAKE), ISO_NO_REFERENCE);
	}
	assert_int_equal(obey("80E60200 0B 06F00102030406 00 000000"), ISO_OK);
	assert_int_equal(load("8000", GOOD), ISO_WRONG_DATA);
}

static void
an_aid_is_used_once_and_a_package_outlasts_its_applet(void **state)
{
	(void)state;
	assert_int_equal(obey(ANNOUNCE), ISO_OK);
	assert_int_equal(load("8000", GOOD), ISO_OK);
	assert_int_equal(obey(ANNOUNCE), ISO_CONDITIONS);
	assert_int_equal(obey(MAKE), ISO_OK);
	assert_int_equal(obey(MAKE), ISO_CONDITIONS);
	assert_int_equal(send_with(t104_card_process, "00A40400 07 F0010203040501"), ISO_OK);
	assert_int_equal(send_with(t104_card_process, "80010000"), ISO_WRONG_INS);
	assert_int_equal(obey("80E40000 08 4F06F00102030405"), ISO_CONDITIONS);
	assert_int_equal(obey("80E40000 09 4F07F0010203040501"), ISO_OK);
	assert_int_equal(obey("80E40000 08 4F06F00102030405"), ISO_OK);
	assert_int_equal(obey("80E40000 08 4F06F00102030405"), ISO_NO_REFERENCE);
}

static void
it_obeys_nobody_without_a_channel_and_locks_for_good(void **state)
{
	(void)state;
	assert_int_equal(send_with(t104_card_process, "00A40400"), ISO_OK);
	assert_int_equal(send_with(t104_card_process, ANNOUNCE), ISO_SECURITY);
	for (int i = 0; i < MANAGER_FAILURES_MAX; i++)
		assert_int_equal(
		    send_with(t104_card_process, "80500000 08 0102030405060708"), ISO_OK);
	card_lift(&card);
	assert_int_equal(send_with(t104_card_process, "00A40400"), ISO_OK);
	assert_int_equal(
	    send_with(t104_card_process, "80500000 08 0102030405060708"), ISO_SECURITY);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(a_bad_load_leaves_nothing, new_card),
		cmocka_unit_test_setup(
		    an_aid_is_used_once_and_a_package_outlasts_its_applet, new_card),
		cmocka_unit_test_setup(
		    it_obeys_nobody_without_a_channel_and_locks_for_good, new_card),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
