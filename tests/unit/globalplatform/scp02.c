/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Both ends of SCP02 against the sessions that GlobalPlatformPro recorded. */
#include "../../support/vectors.h"
#include "globalplatform/components.h"
#include "globalplatform/manager.h"
#include "reader/exchange.h"
#include "sim/cards/card.h"

#include <string.h>

enum { STEPS_MAX = 64, SW_LEN = 2, CHALLENGE_AT = 5, CARD_RANDOM_AT = 14, LIST_CLASSES = 0x10 };

static struct step {
	struct bytes command, answer;
} steps[STEPS_MAX];
static size_t step_count, next;

static struct gp_channel channel;
static struct gp_manager manager;
static const uint8_t *next_random;

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names. */
bool __wrap_crypto_random(uint8_t *out, size_t len);
int __wrap_exchange_apdu(
    sc_card_t *card, const struct command *command, unsigned int flags, struct answer *answer);

/* Each end gets the challenge that it had in the recording. */
bool
__wrap_crypto_random(uint8_t *out, size_t len)
{
	memcpy(out, next_random, len);
	return true;
}

int
__wrap_exchange_apdu(
    sc_card_t *card, const struct command *command, unsigned int flags, struct answer *answer)
{
	const struct step *const step = &steps[next++];
	struct bytes sent = { { command->cla, command->ins, command->p1, command->p2 } };
	struct writer out = { sent.data, sizeof(sent.data), .len = 4 };
	struct cursor recorded = over(&step->answer);

	(void)card;
	(void)flags;
	if (command->len > 0)
		writer_u8(&out, (uint8_t)command->len);
	writer_bytes(&out, command->data, command->len);
	/* The recorded tool adds an Le to EXTERNAL AUTHENTICATE, which the specification does not.
	 */
	if (command->le > 0 || command->ins == GP_EXTERNAL_AUTHENTICATE)
		writer_u8(&out, (uint8_t)command->le);
	assert_int_equal(out.len, step->command.len);
	assert_memory_equal(sent.data, step->command.data, out.len);
	answer->len = recorded.left - SW_LEN;
	cursor_copy(&recorded, answer->data, answer->len);
	answer->sw = cursor_u16(&recorded);
	return SC_SUCCESS;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static void
read_line(struct cursor word, struct cursor rest)
{
	assert_true(step_count < STEPS_MAX);
	if (text_is(word, ">"))
		steps[step_count].command = hex(rest);
	else if (text_is(word, "<"))
		steps[step_count++].answer = hex(rest);
}

static struct domain_keys
all_keys(const char *key)
{
	const struct cursor values[KEY_FIELDS] = {
		[KEY_ENC] = text_of(key), [KEY_MAC] = text_of(key), [KEY_DEK] = text_of(key)
	};
	char reason[128];
	struct writer why = writer_over(reason, sizeof(reason));
	struct domain_keys keys;

	assert_true(keys_take(values, &keys, &why));
	return keys;
}

static void
greet(const struct domain_keys *right, const struct domain_keys *wrong)
{
	assert_int_equal(gp_select_manager(&channel, &manager), GP_OK);
	assert_string_equal(aid_hex(&manager.aid).text, "A000000003000000");
	assert_int_equal(manager.protocol << 8 | manager.protocol_options, 0x0255);
	next_random = steps[next].command.data + CHALLENGE_AT;
	assert_int_equal(gp_initialize(&channel, 0), GP_OK);
	assert_int_equal(gp_try_keys(&channel, wrong), GP_ERR_WRONG_KEYS);
	assert_int_equal(gp_try_keys(&channel, right), GP_OK);
}

/* The recorded host also asks for each package's classes, which ours has no use for. */
static void
list(size_t items, struct gp_registry *registry)
{
	struct gp_registry ignored = { .count = 0 };

	registry->count = 0;
	assert_int_equal(gp_list_kind(&channel, GP_MANAGER, registry), GP_OK);
	assert_int_equal(gp_list_kind(&channel, GP_APPLET, registry), GP_OK);
	assert_int_equal(gp_list_kind(&channel, (enum gp_kind)LIST_CLASSES, &ignored), GP_OK);
	assert_int_equal(gp_list_kind(&channel, GP_PACKAGE, registry), GP_OK);
	assert_int_equal(registry->count, items);
}

/* Takes the recorded load file apart, and has our reader put it together again. */
static void
rebuild_cap(struct cap *cap)
{
	static const uint8_t tags[COMPONENT_COUNT] = { 1, 2, 4, 3, 6, 7, 8, 10, 5, 9 };
	struct cursor components[COMPONENT_COUNT] = { 0 };
	uint8_t buffer[1024];
	struct writer recorded = writer_over(buffer, sizeof(buffer));
	char reason[128];
	struct writer why = writer_over(reason, sizeof(reason));
	struct cursor rest;

	for (size_t i = 0; i < step_count; i++)
		if (steps[i].command.data[1] == GP_LOAD)
			writer_bytes(&recorded, steps[i].command.data + 5,
			    (size_t)steps[i].command.data[4] - GP_MAC_LEN);
	rest = cursor_over(buffer + 4, recorded.len - 4);
	for (size_t i = 0; i < COMPONENT_COUNT; i++)
		if (rest.next[0] == tags[i])
			components[i] =
			    cursor_take(&rest, 3 + (size_t)(rest.next[1] << 8 | rest.next[2]));
	assert_int_equal(components_join(components, cap, &why), CAP_OK);
}

static void
the_host_sends_every_recorded_command(void **state)
{
	const struct domain_keys new_keys = all_keys("606162636465666768696A6B6C6D6E6F");
	const struct command describe_keys = { 0, 0xCA, 0, 0xE0, .le = ANSWER_MAX };
	static struct gp_registry registry;
	static struct cap cap;
	struct domain_keys test_keys;
	struct answer answer;

	(void)state;
	keys_use_test_key(&test_keys);
	rebuild_cap(&cap);
	greet(&test_keys, &new_keys);

	greet(&test_keys, &new_keys);
	assert_int_equal(gp_authenticate(&channel, GP_C_MAC), GP_OK);
	list(3, &registry);
	assert_int_equal(gp_load(&channel, &manager, &cap, (struct gp_progress){ 0 }), GP_OK);
	list(4, &registry);
	assert_int_equal(gp_make_applet(&channel, &cap.package.aid, &cap.applets[0]), GP_OK);

	greet(&test_keys, &new_keys);
	assert_int_equal(gp_authenticate(&channel, GP_C_MAC | GP_C_ENC), GP_OK);
	list(5, &registry);
	assert_non_null(gp_find(&registry, GP_APPLET, &cap.applets[0]));
	assert_int_equal(
	    gp_delete(&channel, &gp_find(&registry, GP_PACKAGE, &cap.package.aid)->aid, true),
	    GP_OK);

	greet(&test_keys, &new_keys);
	assert_int_equal(gp_authenticate(&channel, GP_C_MAC), GP_OK);
	assert_int_equal(gp_demand(&channel, describe_keys, &answer), GP_OK);
	assert_int_equal(gp_replace_keys(&channel, &new_keys), GP_OK);

	greet(&new_keys, &test_keys);
	assert_int_equal(gp_authenticate(&channel, GP_C_MAC | GP_C_ENC), GP_OK);
	list(3, &registry);
	assert_int_equal(next, step_count);
}

static uint16_t
send_to(struct card *card, const struct step *step, struct bytes *answer)
{
	struct writer reply = writer_over(answer->data, REPLY_MAX);

	next_random = step->answer.data + CARD_RANDOM_AT;
	card_process(card, over(&step->command), &reply);
	answer->len = reply.len;
	return (uint16_t)(answer->data[reply.len - 2] << 8 | answer->data[reply.len - 1]);
}

/* The recorded lists come from another model, and are no evidence. */
static void
the_virtual_card_accepts_them_and_no_changed_bit(void **state)
{
	static struct card card;
	static struct card copy;
	struct bytes answer;

	(void)state;
	assert_true(card_create(&card, KIND_T104, WALLET_BLANK));
	card.t104.manager.sequence = 0x03B2;
	for (size_t i = 0; i < step_count; i++) {
		const struct bytes *const command = &steps[i].command;

		for (size_t at = 1; command->data[0] == 0x84 && at < command->len - 1; at++) {
			struct step spoiled = steps[i];

			copy = card;
			spoiled.command.data[at] ^= 0x02;
			assert_int_not_equal(send_to(&copy, &spoiled, &answer), ISO_OK);
		}
		assert_int_equal(send_to(&card, &steps[i], &answer), ISO_OK);
		if (command->data[1] != GP_GET_STATUS)
			assert_true(cursor_equals(
			    over(&answer), steps[i].answer.data, steps[i].answer.len));
	}
	assert_int_equal(card.t104.manager.keys[MANAGER_DEK][0], 0x60);
	assert_int_equal(card.t104.manager.failures, 0);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_host_sends_every_recorded_command),
		cmocka_unit_test(the_virtual_card_accepts_them_and_no_changed_bit),
	};

	for_each_line("scp02.txt", read_line);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
