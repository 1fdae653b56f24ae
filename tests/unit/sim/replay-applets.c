/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The virtual TON and ARMIS cards against the answers recorded from those applets' sources. */
#include "../../support/vectors.h"
#include "sim/cards/card.h"

#include <string.h>

enum { CLA_SECURE = 0x84, INS_SELECT = 0xA4, SW_LEN = 2, KEY_HEADER_LEN = 5 };
enum { FULL_SECURITY = SCP03_C_MAC | SCP03_C_ENC | SCP03_R_MAC | SCP03_R_ENC };

static struct card card;
static struct scp03 host;
static struct bytes command, answer;
static bool channel_open, in_working_mode_scenario;
static size_t answers_checked, answers_skipped, points_checked;

static void
transmit(const struct bytes *apdu)
{
	struct writer reply = writer_over(answer.data, REPLY_MAX);

	card_process(&card, over(apdu), &reply);
	answer.len = reply.len;
}

static void
transmit_wrapped(const struct bytes *plain)
{
	const uint8_t header[] = { CLA_SECURE, plain->data[1], plain->data[2], plain->data[3] };
	struct bytes apdu = { 0 };
	struct writer out = writer_over(apdu.data, sizeof(apdu.data));
	uint8_t buffer[REPLY_MAX];
	struct writer data = writer_over(buffer, sizeof(buffer));
	struct apdu parsed;

	assert_true(apdu_parse(over(plain), &parsed));
	assert_true(scp03_wrap_command(&host, header, parsed.data, &data));
	writer_bytes(&out, header, sizeof(header));
	writer_u8(&out, (uint8_t)data.len);
	writer_bytes(&out, buffer, data.len);
	apdu.len = out.len;
	transmit(&apdu);
}

static void
unwrap_answer(void)
{
	const struct bytes wrapped = answer;
	struct cursor rest = over(&wrapped);
	const struct cursor data = cursor_take(&rest, rest.left - SW_LEN);
	struct writer plain = writer_over(answer.data, sizeof(answer.data));

	if (cursor_u16(&rest) != ISO_OK)
		return;
	assert_true(scp03_unwrap_answer(&host, data, &plain));
	writer_u16(&plain, ISO_OK);
	answer.len = plain.len;
}

static void
open_channel(void)
{
	const struct bytes initialize = hex_string("8050000008 0102030405060708 00");
	struct bytes authenticate = hex_string("8082330008 0000000000000000");
	const uint8_t *const card_challenge = answer.data + SCP03_KDD_LEN + 3;

	transmit(&initialize);
	assert_true(scp03_start(&host, BLOB_CURSOR(card.armis.enc), BLOB_CURSOR(card.armis.mac),
	    initialize.data + SCP03_HEADER_LEN + 1, card_challenge));
	memcpy(authenticate.data + SCP03_HEADER_LEN + 1, host.host_cryptogram, SCP03_MAC_LEN);
	transmit_wrapped(&authenticate);
	assert_bytes(answer.data, answer.len, text_of("9000"));
	host.level = FULL_SECURITY;
	channel_open = true;
}

static void
act_outside_the_applet(struct cursor line)
{
	const struct cursor action = text_split(&line, " ");
	uint64_t limit = 0;

	if (text_is(action, "reset")) {
		card_power_off(&card);
		channel_open = false;
	} else if (text_is(action, "open")) {
		open_channel();
	} else if (text_is(action, "set-state")) {
		assert_true(text_to_exact_bytes(line, card.ton.state.data, 1));
	} else {
		assert_true(text_is(action, "set-answer-limit"));
		assert_true(text_to_number(line, ARMIS_BODY_MAX, &limit));
		card.armis.answer_limit = (uint32_t)limit;
	}
}

static void
send_command(struct cursor line)
{
	command = hex(line);
	if (command.data[1] == INS_SELECT)
		channel_open = false;
	if (!channel_open) {
		transmit(&command);
		return;
	}
	transmit_wrapped(&command);
	unwrap_answer();
}

/* The salt, the public key, the recovery data and the PIN are not modelled. */
static bool
is_working_mode_command(void)
{
	static const uint8_t instructions[] = { 0xBD, 0xA7, 0xD6, 0xA2 };

	return in_working_mode_scenario &&
	    memchr(instructions, command.data[1], sizeof(instructions)) != NULL;
}

static void
check_answer(struct cursor line)
{
	struct bytes recorded = hex(line);

	if (is_working_mode_command()) {
		answers_skipped++;
		return;
	}
	assert_int_equal(answer.len, recorded.len);
	/* A new point is random after its first byte, so it must be the one that the card kept. */
	if (recorded.data[0] == 0x7F && recorded.data[1] == 0x49) {
		assert_int_equal(KEY_HEADER_LEN + card.armis.public_key.len + SW_LEN, recorded.len);
		memcpy(recorded.data + KEY_HEADER_LEN + 1, card.armis.public_key.data + 1,
		    card.armis.public_key.len - 1);
		points_checked++;
	}
	assert_memory_equal(answer.data, recorded.data, recorded.len);
	answers_checked++;
}

static void
visit(struct cursor word, struct cursor rest)
{
	if (text_is(word, "scenario")) {
		assert_true(card_create(&card, card.kind, WALLET_ABSENT));
		channel_open = false;
		in_working_mode_scenario = text_is(rest, "working-mode");
	} else if (text_is(word, "do")) {
		act_outside_the_applet(rest);
	} else if (text_is(word, ">")) {
		send_command(rest);
	} else {
		assert_true(text_is(word, "<"));
		check_answer(rest);
	}
}

static void
replay(enum card_kind kind, const char *name)
{
	card.kind = kind;
	answers_checked = answers_skipped = points_checked = 0;
	for_each_line(name, visit);
}

static void
replays_the_ton_applet(void **state)
{
	(void)state;
	replay(KIND_TON, "ton-applet.txt");
	assert_int_equal(answers_checked, 327);
	assert_int_equal(answers_skipped, 4);
}

static void
replays_the_armis_applet(void **state)
{
	(void)state;
	replay(KIND_ARMIS, "armis-applet.txt");
	assert_int_equal(answers_checked, 511);
	assert_int_equal(points_checked, 22);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(replays_the_ton_applet),
		cmocka_unit_test(replays_the_armis_applet),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
