/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * SCP03 and KDF3 against published vectors: two sessions from kaoh/globalplatform (scp03Test.c) and
 * a key from GlobalPlatformPro (TestPlaintextKeys). The INSTALL and STORE DATA values are computed.
 */
#include "globalplatform/scp03.h"

#include "../../support/vectors.h"
#include "tools/armis/manager.h"

static void
start(struct scp03 *session, const char *enc, const char *mac, const char *host, const char *card)
{
	const struct bytes keys[] = { hex_string(enc), hex_string(mac) };

	assert_true(scp03_start(
	    session, over(&keys[0]), over(&keys[1]), hex_string(host).data, hex_string(card).data));
}

static struct bytes
wrap(struct scp03 *session, const char *header, struct cursor data)
{
	struct bytes wrapped;
	struct writer out = writer_over(wrapped.data, sizeof(wrapped.data));

	assert_true(scp03_wrap_command(session, hex_string(header).data, data, &out));
	wrapped.len = out.len;
	return wrapped;
}

static void
assert_wraps(struct scp03 *session, const char *header, const char *data, const char *expected)
{
	const struct bytes plain = hex_string(data);
	const struct bytes wrapped = wrap(session, header, over(&plain));

	assert_bytes(wrapped.data, wrapped.len, text_of(expected));
}

static void
level_03(void **state)
{
	struct scp03 session;
	struct scp03 other;

	(void)state;
	start(&session, "F995D0A069335C7DF42E590317FFEA6D", "58563362EC5A4541ABCD32B34B1EAE7D",
	    "B2BDE1A2DC66BD56", "C40932A6FEFEAEB2");
	assert_bytes(session.enc, 16, text_of("9B841BB63D1087484FF7F16802017243"));
	assert_bytes(session.mac, 16, text_of("8117FE5ADED74AC0DAABE9FB81DBDB67"));
	assert_bytes(session.rmac, 16, text_of("4521D75E4D6F60DBFB8AB4EE254EF6F1"));
	assert_bytes(session.card_cryptogram, 8, text_of("E127185170F45FCA"));
	assert_bytes(session.host_cryptogram, 8, text_of("59D54D932423D29F"));
	assert_wraps(&session, "84820300", "59D54D932423D29F", "59D54D932423D29F 6313C970875F8C2F");
	session.level = 0x03;
	other = session;
	assert_wraps(&session, "84E40080", "4F08A00100015141434C",
	    "29F06AEC3180B3EFE91FF662310B945D E0D5FE66AD67A5B6");
	assert_wraps(&other, "84E62000", "00000A4D616E61676572417070000000",
	    "62BCC6FD8D79325E1363EC0DD41184EFC93FBD27C36B516D5E78FB9D274EB8B8 F18E27DDAB8E0616");
	assert_wraps(&other, "84E28100", "47", "EE79FDA30AE95C23F6AC76E67D4E6DF0 DDC14B5BDE0DA05E");
}

static void
level_33(void **state)
{
	static const char key[] = "404142434445464748494A4B4C4D4E4F";
	uint8_t buffers[3][256];
	struct writer text = writer_over(buffers[0], 256);
	struct writer answer = writer_over(buffers[1], 256);
	struct writer opened = writer_over(buffers[2], 256);
	struct scp03 session;
	struct bytes wrapped;

	(void)state;
	start(&session, key, key, "2C8130E574247B1B", "A5874C57119B976B");
	assert_bytes(session.card_cryptogram, 8, text_of("F94879E36F29E039"));
	assert_bytes(session.host_cryptogram, 8, text_of("A75F1CD48F3B93DF"));
	assert_wraps(&session, "84823300", "A75F1CD48F3B93DF", "A75F1CD48F3B93DF A57E690937921F92");
	session.level = 0x33;
	for (int i = 0; i < 15; i++)
		writer_printf(&text, "Hello World");
	wrapped = wrap(&session, "84400000", cursor_over(text.data, text.len));
	assert_bytes(wrapped.data + wrapped.len - 8, 8, text_of("87D9BDA54B188DCB"));
	assert_true(scp03_wrap_answer(&session, cursor_over(text.data, text.len), &answer));
	assert_bytes(answer.data + answer.len - 8, 8, text_of("A6DB42CFE2C1081E"));
	assert_true(scp03_unwrap_answer(&session, cursor_over(answer.data, answer.len), &opened));
	assert_true(cursor_equals(cursor_over(opened.data, opened.len), text.data, text.len));
	opened.len = 0;
	answer.data[0] ^= 1;
	assert_false(scp03_unwrap_answer(&session, cursor_over(answer.data, answer.len), &opened));
	assert_false(scp03_unwrap_answer(&session, cursor_over(answer.data, 0), &opened));
}

static void
kdf3(void **state)
{
	char reason[128];
	struct writer why = writer_over(reason, sizeof(reason));
	struct domain_keys keys;

	(void)state;
	assert_true(keys_parse(
	    text_of("master=8C72C72CF908411653018807950D82FBAD947562F0828A0B10B8B9606ABF3BCD"),
	    &keys, &why));
	assert_true(keys_for_card(&keys, hex_string("D9B1DE5D0362DEDCE4FB").data));
	assert_bytes(keys.key[KEY_ENC], keys.len,
	    text_of("9AAC5D0B3601F89438A0D9D0B6B256CFB47E6462DFA5228D3420C4AC7C224781"));
}

static void
p384_takes_302_bytes(void **state)
{
	uint8_t buffer[CURVE_MAX];
	struct writer elements = writer_over(buffer, sizeof(buffer));

	(void)state;
	assert_true(manager_encode_curve("secp384r1", &elements));
	assert_int_equal(elements.len, 302);
	assert_bytes(buffer, 2, text_of("8130"));
	assert_bytes(buffer + 0x96, 3, text_of("846104"));
	assert_bytes(buffer + 299, 3, text_of("870101"));
}

static void
every_status_word_of_the_guide_has_a_message(void **state)
{
	static const uint16_t words[] = { 0x6981, 0x6984, 0x6985, 0x6987, 0x6A80, 0x6A81, 0x6A82,
		0x6D00, 0x6F00 };

	(void)state;
	for (size_t i = 0; i < COUNT_OF(words); i++)
		assert_non_null(status_text_of(manager_status_texts, words[i]));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(level_03),
		cmocka_unit_test(level_33),
		cmocka_unit_test(kdf3),
		cmocka_unit_test(p384_takes_302_bytes),
		cmocka_unit_test(every_status_word_of_the_guide_has_a_message),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
