/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The OpenAPI model against the rules in the vendor's source. */
#include "sim/cards/openapi.h"

#include "../../support/vectors.h"

#define APPLET text_of("applet")
#define STRANGER text_of("stranger")
#define TICKET cursor_over(challenge, CHALLENGE_LEN)

static struct platform platform;
static uint8_t challenge[SHA256_LEN];

static int
with_one_container(void **state)
{
	(void)state;
	platform = (struct platform){ 0 };
	return !openapi_create(&platform, APPLET, SECRET_PIN, text_of("1234"), 2);
}

static enum login_result
log_in(const char *secret)
{
	const struct cursor key = text_of(secret);
	uint8_t response[SHA256_LEN];
	const enum login_result first = openapi_login(&platform, APPLET, challenge);

	if (first != LOGIN_CHALLENGE)
		return first;
	assert_true(crypto_hmac_sha256(key.next, key.left, challenge, CHALLENGE_LEN, response));
	return openapi_login(&platform, APPLET, response);
}

static bool
has_ticket(void)
{
	return openapi_set_timeout(&platform, APPLET, TICKET, 300);
}

static void
assert_info(struct cursor applet, const char *expected)
{
	uint8_t buffer[32];
	struct writer info = writer_over(buffer, sizeof(buffer));

	openapi_info(&platform, applet, &info);
	assert_bytes(buffer, info.len, text_of(expected));
}

static void
holds_ten_containers_with_distinct_aids(void **state)
{
	char name[] = "other0";

	(void)state;
	assert_false(openapi_create(&platform, APPLET, SECRET_PIN, text_of("1"), 1));
	assert_false(openapi_create(&platform, text_of(name), SECRET_PIN, text_of("word"), 1));
	assert_false(openapi_create(&platform, text_of(name), SECRET_PIN, text_of("1"), 0));
	assert_false(openapi_create(&platform, text_of(name), SECRET_PIN, text_of("1"), 100));
	for (; name[5] < '9'; name[5]++)
		assert_true(
		    openapi_create(&platform, text_of(name), SECRET_PASSWORD, text_of("word"), 99));
	assert_false(openapi_create(&platform, text_of(name), SECRET_PIN, text_of("1"), 1));
	assert_true(openapi_destroy(&platform, APPLET));
	assert_false(openapi_destroy(&platform, APPLET));
	assert_true(openapi_create(&platform, text_of(name), SECRET_PIN, text_of("1"), 1));
}

static void
a_login_gives_a_ticket_until_it_is_cleared_or_the_power_goes(void **state)
{
	(void)state;
	assert_int_equal(openapi_login(&platform, STRANGER, challenge), LOGIN_ERROR);
	assert_int_equal(log_in("1234"), LOGIN_OK);
	assert_true(has_ticket());
	assert_int_equal(openapi_login(&platform, APPLET, NULL), LOGIN_ERROR);
	assert_false(has_ticket());
	assert_int_equal(log_in("1234"), LOGIN_OK);
	platform_power_off(&platform);
	assert_false(has_ticket());
}

static void
a_half_done_login_costs_a_try_unless_it_is_cleared(void **state)
{
	(void)state;
	assert_int_equal(openapi_login(&platform, APPLET, challenge), LOGIN_CHALLENGE);
	assert_false(has_ticket());
	assert_int_equal(log_in("1234"), LOGIN_REFUSED);
	assert_info(APPLET, "0180010200066170706C6574");
	assert_int_equal(openapi_login(&platform, APPLET, challenge), LOGIN_CHALLENGE);
	assert_int_equal(openapi_login(&platform, APPLET, NULL), LOGIN_ERROR);
	assert_int_equal(log_in("1234"), LOGIN_OK);
	assert_info(APPLET, "0180020201066170706C6574");
	assert_info(STRANGER, "00");
}

static void
wrong_logins_in_a_row_lock_the_container(void **state)
{
	(void)state;
	assert_int_equal(log_in("0"), LOGIN_REFUSED);
	assert_int_equal(log_in("1234"), LOGIN_OK);
	assert_int_equal(log_in("0"), LOGIN_REFUSED);
	assert_int_equal(log_in("0"), LOGIN_REFUSED);
	assert_int_equal(log_in("1234"), LOGIN_REFUSED);
}

static void
a_new_secret_needs_the_ticket_and_keeps_its_type(void **state)
{
	(void)state;
	assert_false(openapi_change_secret(&platform, APPLET, TICKET, text_of("99"), 7));
	assert_int_equal(log_in("1234"), LOGIN_OK);
	assert_false(openapi_change_secret(&platform, APPLET, TICKET, text_of("w"), 7));
	assert_false(openapi_change_secret(&platform, APPLET, TICKET, text_of("99"), 0));
	assert_true(openapi_change_secret(&platform, APPLET, TICKET, text_of("99"), 7));
	assert_int_equal(log_in("1234"), LOGIN_REFUSED);
	assert_info(APPLET, "0180060700066170706C6574");
	assert_int_equal(log_in("99"), LOGIN_OK);
}

static enum amount_result
set_amounts(const char *balance, const char *payment, enum amount_slot shown)
{
	const struct cursor texts[SLOT_COUNT] = { text_of(balance), text_of(payment) };

	return openapi_set_amounts(&platform, APPLET, TICKET, texts, shown);
}

static void
assert_slot(enum amount_slot slot, const char *expected)
{
	struct cursor text;

	assert_int_equal(openapi_get_amount(&platform, APPLET, TICKET, slot, &text), AMOUNT_OK);
	assert_true(text_is(text, expected));
}

static void
slots_need_a_container_the_ticket_and_the_grant(void **state)
{
	struct cursor text;

	(void)state;
	platform.containers[0].granted = true;
	assert_int_equal(set_amounts("1", "", SLOT_BALANCE), 0x6FA1);
	assert_int_equal(openapi_get_amount(&platform, APPLET, TICKET, SLOT_BALANCE, &text), -1);
	assert_int_equal(log_in("1234"), LOGIN_OK);
	assert_slot(SLOT_BALANCE, "");
	platform.containers[0].granted = false;
	assert_int_equal(set_amounts("1", "", SLOT_BALANCE), 0x6FA3);
	assert_int_equal(openapi_get_amount(&platform, APPLET, TICKET, SLOT_BALANCE, &text), -1);
	assert_true(openapi_destroy(&platform, APPLET));
	assert_int_equal(set_amounts("1", "", SLOT_BALANCE), -1);
}

static void
slots_take_integers_and_decimals_all_or_none(void **state)
{
	static const char *const refused[] = { "123456789", "1.5", "-1", "1.2.3", "1 ", "." };

	(void)state;
	platform.containers[0].granted = true;
	assert_int_equal(log_in("1234"), LOGIN_OK);
	assert_int_equal(set_amounts("12345678", ".50", SLOT_PAYMENT), AMOUNT_OK);
	for (size_t i = 0; i < COUNT_OF(refused); i++)
		assert_int_equal(set_amounts("1", refused[i], SLOT_PAYMENT), AMOUNT_BAD_VALUE);
	assert_int_equal(set_amounts("1", "1234567.00", SLOT_PAYMENT), AMOUNT_THROWS_TOO_LONG);
	assert_int_equal(set_amounts("1", "1", SLOT_COUNT), AMOUNT_BAD_SLOT);
	assert_int_equal(set_amounts("", "123456.78", SLOT_PAYMENT), AMOUNT_OK);
	assert_slot(SLOT_BALANCE, "12345678");
	assert_slot(SLOT_PAYMENT, "123456.78");
	assert_true(text_is(BLOB_CURSOR(platform.screen), "payment 123456.78"));
}

static void
the_display_needs_the_ticket_and_overwrites_it(void **state)
{
	static const char *const refused[] = { "", "12345678", "1.50", "x" };

	(void)state;
	assert_int_equal(openapi_display(&platform, STRANGER, challenge, text_of("1")), 0x6FA1);
	assert_int_equal(openapi_display(&platform, APPLET, challenge, text_of("1")), 0x6FA2);
	assert_int_equal(log_in("1234"), LOGIN_OK);
	for (size_t i = 0; i < COUNT_OF(refused); i++)
		assert_int_equal(
		    openapi_display(&platform, APPLET, challenge, text_of(refused[i])), 0x6FB0);
	assert_int_equal(openapi_display(&platform, APPLET, challenge, text_of("123 567")), ISO_OK);
	assert_true(text_is(BLOB_CURSOR(platform.screen), "123 567"));
	assert_memory_equal(challenge, " 123 567", 8);
	assert_int_equal(openapi_display(&platform, APPLET, challenge, text_of("1")), 0x6FA2);
	assert_int_equal(log_in("1234"), LOGIN_OK);
	assert_int_equal(
	    openapi_display(&platform, APPLET, challenge, cursor_over(NULL, 0)), 0x6FB0);
	assert_int_equal(platform.screen.len, 0);
}

static void
the_timeout_has_a_floor_and_can_be_never(void **state)
{
	(void)state;
	assert_int_equal(log_in("1234"), LOGIN_OK);
	assert_false(openapi_set_timeout(&platform, STRANGER, TICKET, 60));
	assert_true(openapi_set_timeout(&platform, APPLET, TICKET, 0));
	assert_int_equal(platform.timeout, 10);
	assert_true(openapi_set_timeout(&platform, APPLET, TICKET, UINT16_MAX));
	assert_int_equal(platform.timeout, 0);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(holds_ten_containers_with_distinct_aids, with_one_container),
		cmocka_unit_test_setup(a_login_gives_a_ticket_until_it_is_cleared_or_the_power_goes,
		    with_one_container),
		cmocka_unit_test_setup(
		    a_half_done_login_costs_a_try_unless_it_is_cleared, with_one_container),
		cmocka_unit_test_setup(
		    wrong_logins_in_a_row_lock_the_container, with_one_container),
		cmocka_unit_test_setup(
		    a_new_secret_needs_the_ticket_and_keeps_its_type, with_one_container),
		cmocka_unit_test_setup(
		    slots_need_a_container_the_ticket_and_the_grant, with_one_container),
		cmocka_unit_test_setup(
		    slots_take_integers_and_decimals_all_or_none, with_one_container),
		cmocka_unit_test_setup(
		    the_display_needs_the_ticket_and_overwrites_it, with_one_container),
		cmocka_unit_test_setup(
		    the_timeout_has_a_floor_and_can_be_never, with_one_container),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
