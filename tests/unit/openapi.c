/* The parts of the OpenAPI that the wallet applet does not use. */
#include "sim/openapi.h"

#include "../support/vectors.h"
#include "common/crypto.h"

#define APPLET text_of("applet")

static struct platform platform;
static uint8_t challenge[CHALLENGE_LEN];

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

	if (!openapi_challenge(&platform, APPLET, challenge))
		return LOGIN_ERROR;
	assert_true(crypto_hmac_sha256(key.next, key.left, challenge, CHALLENGE_LEN, response));
	return openapi_login(&platform, APPLET, cursor_over(response, sizeof(response)));
}

static bool
has_ticket(void)
{
	return openapi_ticket_valid(&platform, APPLET, cursor_over(challenge, CHALLENGE_LEN));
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
a_login_gives_a_ticket_until_logout_or_power_off(void **state)
{
	(void)state;
	assert_int_equal(openapi_login(&platform, APPLET, text_of("no challenge")), LOGIN_ERROR);
	assert_true(openapi_challenge(&platform, APPLET, challenge));
	assert_false(has_ticket());
	assert_int_equal(log_in("1234"), LOGIN_OK);
	assert_true(has_ticket());
	openapi_logout(&platform, APPLET);
	assert_false(has_ticket());
	assert_int_equal(log_in("1234"), LOGIN_OK);
	platform_power_off(&platform);
	assert_false(has_ticket());
}

static void
wrong_logins_in_a_row_lock_the_container(void **state)
{
	(void)state;
	assert_int_equal(log_in("0"), LOGIN_WRONG);
	assert_int_equal(log_in("1234"), LOGIN_OK);
	assert_int_equal(log_in("0"), LOGIN_WRONG);
	assert_int_equal(log_in("0"), LOGIN_WRONG);
	assert_int_equal(log_in("1234"), LOGIN_ERROR);
}

static void
a_new_secret_needs_the_ticket_and_keeps_its_type(void **state)
{
	const struct cursor ticket = cursor_over(challenge, CHALLENGE_LEN);

	(void)state;
	assert_false(openapi_change_secret(&platform, APPLET, ticket, SECRET_PIN, text_of("99")));
	assert_int_equal(log_in("1234"), LOGIN_OK);
	assert_false(
	    openapi_change_secret(&platform, APPLET, ticket, SECRET_PASSWORD, text_of("w")));
	assert_true(openapi_change_secret(&platform, APPLET, ticket, SECRET_PIN, text_of("99")));
	assert_int_equal(log_in("1234"), LOGIN_WRONG);
	assert_int_equal(log_in("99"), LOGIN_OK);
}

static enum amount_result
set_payment(const char *text, enum amount_slot shown)
{
	return openapi_set_amount(&platform, APPLET, SLOT_PAYMENT, text_of(text), shown);
}

static void
slots_need_the_grant_and_take_integers_and_decimals(void **state)
{
	static const char *const refused[] = { "", "123456789", "1234567.00", "1.5", ".50", "-1",
		"1.2.3" };
	struct cursor text;

	(void)state;
	assert_int_equal(set_payment("1", SLOT_PAYMENT), AMOUNT_DENIED);
	platform.containers[0].granted = true;
	for (size_t i = 0; i < COUNT_OF(refused); i++)
		assert_int_equal(set_payment(refused[i], SLOT_PAYMENT), AMOUNT_BAD_VALUE);
	assert_int_equal(set_payment("1", SLOT_COUNT), AMOUNT_BAD_SLOT);
	assert_int_equal(set_payment("12345678", SLOT_PAYMENT), AMOUNT_OK);
	assert_int_equal(set_payment("123456.78", SLOT_PAYMENT), AMOUNT_OK);
	assert_int_equal(openapi_get_amount(&platform, APPLET, SLOT_PAYMENT, &text), AMOUNT_OK);
	assert_true(text_is(text, "123456.78"));
	assert_true(text_is(BLOB_CURSOR(platform.screen), "payment 123456.78"));
}

static void
display_and_timeout_need_a_container(void **state)
{
	(void)state;
	assert_false(openapi_display(&platform, text_of("stranger"), text_of("1")));
	assert_false(openapi_display(&platform, APPLET, text_of("1234567")));
	assert_true(openapi_display(&platform, APPLET, text_of("123456")));
	assert_true(text_is(BLOB_CURSOR(platform.screen), "123456"));
	assert_false(openapi_set_timeout(&platform, text_of("stranger"), 60));
	assert_true(openapi_set_timeout(&platform, APPLET, 0));
	assert_int_equal(platform.timeout, 10);
	assert_true(openapi_set_timeout(&platform, APPLET, UINT16_MAX));
	assert_int_equal(platform.timeout, 0);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(holds_ten_containers_with_distinct_aids, with_one_container),
		cmocka_unit_test_setup(
		    a_login_gives_a_ticket_until_logout_or_power_off, with_one_container),
		cmocka_unit_test_setup(
		    wrong_logins_in_a_row_lock_the_container, with_one_container),
		cmocka_unit_test_setup(
		    a_new_secret_needs_the_ticket_and_keeps_its_type, with_one_container),
		cmocka_unit_test_setup(
		    slots_need_the_grant_and_take_integers_and_decimals, with_one_container),
		cmocka_unit_test_setup(display_and_timeout_need_a_container, with_one_container),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
