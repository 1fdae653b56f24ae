/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The virtual card against the recordings, byte for byte. */
#include "../../support/vectors.h"
#include "sim/cards/card.h"

#include <inttypes.h>

static struct card card;
static struct bytes answer;
static struct cursor codes[2];
static size_t answers_checked, states_checked, sealed_errors, sealed_errors_with_data;

static void
send_command(struct cursor command_hex)
{
	const struct bytes command = hex(command_hex);
	struct writer reply = writer_over(answer.data, REPLY_MAX);

	card_process(&card, over(&command), &reply);
	answer.len = reply.len;
}

static void
assert_hangs(void)
{
	const struct cursor select = text_of("00A40400064B4D31303400");

	assert_int_equal(answer.len, 0);
	card_power_off(&card);
	send_command(select);
	assert_int_equal(answer.len, 0);
	card_lift(&card);
	send_command(select);
	assert_bytes(answer.data, answer.len, text_of("9000"));
}

static void
take_key(struct cursor word, struct cursor rest)
{
	const struct bytes key = hex(rest);

	assert_true(text_is(word, "card-private") ? BLOB_SET(card.t104.private_key, over(&key)) :
						    BLOB_SET(card.t104.public_key, over(&key)));
}

static void
exchange(struct cursor word, struct cursor rest)
{
	if (text_is(word, ">")) {
		send_command(rest);
	} else if (text_is(word, "card-private") || text_is(word, "card-public")) {
		take_key(word, rest);
	} else if (text_is(word, "<")) {
		if (text_is(rest, "never"))
			assert_hangs();
		else
			assert_bytes(answer.data, answer.len, rest);
		answers_checked++;
	}
}

/* The state that the header of a03.txt describes. */
static void
start_channel(struct cursor name, bool manager_code)
{
	struct container *const containers = card.t104.platform.containers;
	const struct bytes orphan = hex_string("A000000001020304");

	assert_true(card_create(&card, KIND_T104, WALLET_READY));
	containers[1] = containers[0];
	containers[0] = (struct container){ 0 };
	assert_true(BLOB_SET(containers[4].aid, over(&orphan)));
	card.t104.readings[READING_GUIDE] = true;
	card.t104.readings[READING_FLAT_INFO] = text_is(name, "leading-zero-secret");
	card.t104.readings[READING_MANAGER_CODE] = manager_code;
}

static void
visit_a03(struct cursor word, struct cursor rest, bool manager_code)
{
	if (text_is(word, "channel"))
		start_channel(rest, manager_code);
	else if (text_is(word, "code-plain") || text_is(word, "code-manager"))
		codes[text_is(word, "code-manager")] = rest;
	else if (text_is(word, "command"))
		assert_true(cursor_equals(codes[manager_code], card.t104.platform.screen.data,
		    card.t104.platform.screen.len));
	else
		exchange(word, rest);
}

static void
visit_with_plain_code(struct cursor word, struct cursor rest)
{
	visit_a03(word, rest, false);
}

static void
visit_with_manager_code(struct cursor word, struct cursor rest)
{
	visit_a03(word, rest, true);
}

static void
replays_a03(void **state)
{
	(void)state;
	answers_checked = 0;
	for_each_line("a03.txt", visit_with_plain_code);
	assert_int_equal(answers_checked, 344);
	for_each_line("a03.txt", visit_with_manager_code);
}

static void
act_outside_the_applet(struct cursor line)
{
	struct platform *const platform = &card.t104.platform;
	const struct cursor action = text_split(&line, " ");

	if (text_is(action, "reset")) {
		card_power_off(&card);
	} else if (text_is(action, "install-wallet")) {
		vendor_wallet_install(&card.t104.wallet);
	} else if (text_is(action, "orphan")) {
		const struct bytes aid = hex(line);

		assert_true(openapi_create(platform, over(&aid), SECRET_PIN, text_of("1234"), 3));
	} else if (text_is(action, "set-slots")) {
		for (size_t i = 0; i < SLOT_COUNT; i++)
			assert_true(BLOB_SET(platform->slots[i], text_split(&line, " ")));
	} else {
		assert_true(text_is(action, "grant") || text_is(action, "revoke"));
		openapi_find(platform, BLOB_CURSOR(card.t104.wallet.aid))->granted =
		    text_is(action, "grant");
	}
}

static void
visit_wallet(struct cursor word, struct cursor rest)
{
	if (text_is(word, "scenario"))
		assert_true(card_create(&card, KIND_T104, WALLET_FACTORY));
	else if (text_is(word, "do"))
		act_outside_the_applet(rest);
	else
		exchange(word, rest);
}

static void
replays_the_wallet_applet(void **state)
{
	(void)state;
	answers_checked = 0;
	for_each_line("wallet-applet.txt", visit_wallet);
	assert_int_equal(answers_checked, 1375);
}

static void
assert_state(struct cursor expected)
{
	char buffer[64];
	struct writer actual = writer_over(buffer, sizeof(buffer));

	writer_printf(&actual, "tries=%" PRIu32 " logged-in=%d timeout=%" PRIu32, card.t104.tries,
	    card.t104.admin, card.t104.platform.timeout);
	assert_int_equal(actual.len, expected.left);
	assert_memory_equal(buffer, expected.next, expected.left);
	states_checked++;
}

static void
visit_manager(struct cursor word, struct cursor rest)
{
	if (text_is(word, "scenario"))
		assert_true(card_create(&card, KIND_T104, WALLET_ABSENT));
	else if (text_is(word, "do"))
		act_outside_the_applet(rest);
	else if (text_is(word, "state"))
		assert_state(rest);
	else
		exchange(word, rest);
}

static void
replays_the_management_applet(void **state)
{
	(void)state;
	answers_checked = states_checked = 0;
	for_each_line("manager-applet.txt", visit_manager);
	assert_int_equal(answers_checked, 132);
	assert_int_equal(states_checked, 17);
}

/* The recording lacks the MACs on errors, so those must be all that differs. */
static void
visit_keeping_macs(struct cursor word, struct cursor rest)
{
	const bool sealed_error = text_is(word, "<") && rest.left == 4 && answer.len > 2;

	card.t104.readings[READING_MAC_ON_ERRORS] = true;
	if (sealed_error) {
		const bool has_data = answer.len == AES_BLOCK_LEN + SHA256_LEN + 2;

		assert_true(has_data || answer.len == SHA256_LEN + 2);
		assert_bytes(answer.data + answer.len - 2, 2, rest);
		sealed_errors++;
		sealed_errors_with_data += has_data;
	} else {
		visit_manager(word, rest);
	}
}

static void
keeps_the_mac_on_every_counted_error(void **state)
{
	(void)state;
	for_each_line("manager-applet.txt", visit_keeping_macs);
	assert_int_equal(sealed_errors, 21);
	assert_int_equal(sealed_errors_with_data, 2);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(replays_a03),
		cmocka_unit_test(replays_the_management_applet),
		cmocka_unit_test(keeps_the_mac_on_every_counted_error),
		cmocka_unit_test(replays_the_wallet_applet),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
