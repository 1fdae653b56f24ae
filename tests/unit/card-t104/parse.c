/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The driver's parsers and its table of errors. */
#include "card-t104/protocol/parse.h"

#include "../../support/vectors.h"
#include "card-t104/protocol/error.h"
#include "money/error.h"
#include "pkcs11/output.h"
#include "wallet/vendor/parse.h"

#include <string.h>

#define KEY_X "C58267E856160EDE38923C7582224B211B306DE4B42265A546CE4DEA4C38C7CE"
#define KEY_Y "A855CBF40F00368A12ECD80D7803E83A7AC926C0705469D168E5B1F13094E8E7"
#define KEY "5140" KEY_X KEY_Y

static enum t104_error
decode_info(const char *text, struct t104_info *info)
{
	const struct bytes answer = hex_string(text);

	return t104_decode_info(over(&answer), info);
}

static void
info_takes_every_known_layout(void **state)
{
	struct t104_info info;

	(void)state;
	assert_int_equal(
	    decode_info("0102 0203000001 030101 0700 040400013D52 0542" KEY, &info), T104_OK);
	assert_true(info.key_nested && info.version_minor == 2 && info.capability == 1);
	assert_int_equal(info.memory_persistent, 81234);
	assert_int_equal(
	    decode_info("0100 020400000000 03020001 7703AABBCC 0500" KEY "7800", &info), T104_OK);
	assert_true(!info.key_nested && info.users == 1);
	assert_int_equal(decode_info("0100 02060100000000 00 0543" KEY, &info), T104_OK);
	assert_true(info.key_nested && info.capability != 0);
	assert_bytes(info.key, T104_KEY_LEN, text_of("04" KEY_X KEY_Y));
}

static void
info_refuses_cut_and_overlong_fields(void **state)
{
	static const char *const bad[] = { "0100" KEY KEY, "0100" KEY "05",
		"0100 5141" KEY_X KEY_Y "00", "0100 5120" KEY_X, "0100" KEY "77",
		"0100" KEY "7705AA", "0100 04050000000001" KEY, "0100 030101",
		"0100 0544" KEY "7701" };
	const struct bytes whole = hex_string("0100 030101 0542" KEY);
	struct t104_info info;

	(void)state;
	for (size_t i = 0; i < COUNT_OF(bad); i++)
		assert_int_equal(decode_info(bad[i], &info), T104_ERR_BAD_ANSWER);
	for (size_t len = 0; len < whole.len; len++)
		assert_int_equal(
		    t104_decode_info(cursor_over(whole.data, len), &info), T104_ERR_BAD_ANSWER);
}

static void
a_key_must_be_on_the_curve(void **state)
{
	struct bytes key = hex_string("04" KEY_X KEY_Y);
	struct t104_identity identity;

	(void)state;
	assert_int_equal(t104_decode_identity(key.data, &identity), T104_OK);
	key.data[T104_KEY_LEN - 1] ^= 1;
	assert_int_equal(t104_decode_identity(key.data, &identity), T104_ERR_BAD_KEY);
	memset(key.data + 1, 0, T104_KEY_LEN - 1);
	assert_int_equal(t104_decode_identity(key.data, &identity), T104_ERR_BAD_KEY);
}

static void
containers_are_checked(void **state)
{
	static const char *const bad[] = { "", "0B0131", "0A06A000000001",
		"0A11000102030405060708090A0B0C0D0E0F100B0131" };
	struct t104_container container;

	(void)state;
	for (size_t i = 0; i < COUNT_OF(bad); i++) {
		const struct bytes answer = hex_string(bad[i]);

		assert_int_equal(
		    t104_decode_container(over(&answer), &container), T104_ERR_BAD_ANSWER);
	}
}

static void
any_access_but_1_is_none(void **state)
{
	static const char *const forms[] = { "0A05A0000000010B00", "0A05A000000001",
		"0A05A0000000010B0100", "0A05A0000000010B023131", "0A05A0000000010B013077" };
	struct t104_container container;

	(void)state;
	for (size_t i = 0; i < COUNT_OF(forms); i++) {
		const struct bytes answer = hex_string(forms[i]);

		assert_int_equal(t104_decode_container(over(&answer), &container), T104_OK);
		assert_true(container.occupied && !container.granted && container.aid.len == 5);
	}
}

static void
log_text_is_escaped(void **state)
{
	const struct bytes answer = hex_string("01 FFFFFFFFFF 1B5B324A0A5CC3");
	struct t104_log_entry entry;

	(void)state;
	assert_int_equal(vendor_decode_log_entry(over(&answer), &entry), T104_OK);
	assert_string_equal(entry.time, "2255-255-255T255:255");
	assert_string_equal(entry.text, "\\x1B[2J\\x0A\\x5C\\xC3");
	assert_int_equal(
	    vendor_decode_log_entry(cursor_over(answer.data, 5), &entry), T104_ERR_BAD_ANSWER);
}

/* Scripts see one name for these, whichever wallet it is. Only the message differs. */
static error_code
named_after(error_code error)
{
	if (error == T104_ERR_NOT_DESK)
		return T104_ERR_NOT_ISSUER;
	if (error == T104_ERR_OPENAPI)
		return T104_ERR_REGISTER_FAILED;
	if (error == T104_ERR_PURSE_AMOUNT || error == T104_ERR_DECIMALS)
		return T104_ERR_AMOUNT;
	return error == T104_ERR_PURSE_CEILING ? T104_ERR_CEILING : error;
}

static void
each_status_word_of_the_guide_has_its_own_error(void **state)
{
	static const uint16_t words[] = { 0x6700, 0x6982, 0x6984, 0x6985, 0x6999, 0x6A86, 0x6D00,
		0x6E00, 0x6F20, 0x6FA1, 0x6FCC, 0x6FCD, 0x6FE2 };

	(void)state;
	for (size_t i = 0; i < COUNT_OF(words); i++) {
		char buffer[5];
		struct writer word = writer_over(buffer, sizeof(buffer));

		writer_printf(&word, "%04X", words[i]);
		assert_non_null(strstr(t104_strerror(t104_error_from_sw(words[i])), buffer));
	}
	assert_int_equal(t104_error_from_sw(0x6A82), T104_ERR_SW_UNKNOWN);
	/* The errors of the till and the issuer bring their own messages, and may share a name. */
	for (error_code a = T104_ERR_STOPPED; a < MONEY_ERROR_COUNT; a++)
		assert_non_null(money_error_name(a));
	for (error_code a = T104_OK; a < T104_ERR_STOPPED; a++) {
		for (error_code b = T104_OK; b < a; b++) {
			assert_int_equal(strcmp(money_error_name(a), money_error_name(b)) == 0,
			    named_after(a) == named_after(b));
			assert_string_not_equal(wallet_strerror(a), wallet_strerror(b));
		}
	}
}

static void
text_fields_are_padded_with_blanks(void **state)
{
	static const char *const cases[][2] = { { "", "    " }, { "ab", "ab  " },
		{ "abcd", "abcd" }, { "abcdef", "abcd" }, { "abc\xC3\xA9", "abc " } };

	(void)state;
	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		CK_UTF8CHAR field[5] = { 0 };

		pad_field(field, 4, cases[i][0]);
		assert_memory_equal(field, cases[i][1], sizeof(field));
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(info_takes_every_known_layout),
		cmocka_unit_test(info_refuses_cut_and_overlong_fields),
		cmocka_unit_test(a_key_must_be_on_the_curve),
		cmocka_unit_test(containers_are_checked),
		cmocka_unit_test(any_access_but_1_is_none),
		cmocka_unit_test(log_text_is_escaped),
		cmocka_unit_test(each_status_word_of_the_guide_has_its_own_error),
		cmocka_unit_test(text_fields_are_padded_with_blanks),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
