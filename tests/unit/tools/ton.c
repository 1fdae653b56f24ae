/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The TON applet's cryptography against values worked out separately, from made-up inputs. */
#include "../../support/vectors.h"
#include "common/file.h"
#include "tools/ton/applet.h"

static struct ton_secrets
sample_secrets(void)
{
	char reason[128];
	struct writer why = writer_over(reason, sizeof(reason));
	struct ton_secrets secrets;
	struct secret *text = NULL;

	assert_int_equal(
	    file_read_text(TESTS_DIRECTORY "/samples/0.1/ton-secrets.txt", 4096, &text), 0);
	assert_true(ton_secrets_parse(cursor_over(text->data, text->len), &secrets, &why));
	secret_free(&text);
	return secrets;
}

static void
what_the_card_is_given_and_shows(void **state)
{
	const struct ton_secrets secrets = sample_secrets();

	(void)state;
	assert_bytes(secrets.encrypted_password, TON_PASSWORD_LEN,
	    text_of("0C3F376D170424999A39BF5A4F0B2C258A59BF5617C83BD84A5D724EC81F1271"
		    "0B45FFF03F66ECC536DE411C993049BED6EBCF878DB9062D424D18AA918F2487"
		    "4B9A4FF384E6B54E479F7FD2464325E2DAC62955F1129D391F2F88870580468E"
		    "DE6404EC96EA1A913E2B203C7A977D40108449D8D2D76FF7E2989565CB48E708"));
	assert_bytes(secrets.encrypted_secret, TON_SECRET_LEN,
	    text_of("AAA60E8B462AA54D08898BE9864F02D9C533261E966F86C9AD0DEDCE715CB0F4"));
	assert_bytes(secrets.password_hash, SHA256_LEN,
	    text_of("81A8CBD7C5A164C4065977344A4320CF156154030446A2AB19F7D6BD0F691E80"));
	assert_bytes(secrets.secret_hash, SHA256_LEN,
	    text_of("30B5EDDB9A5A3160D080693BA389BFCAB4AD7DF3063BE3F7A4545B2B235161BC"));
}

/* ton-tool has no use for these. They show that the file holds all that the wallet's app needs. */
static void
what_the_wallets_app_derives(void **state)
{
	const struct ton_secrets secrets = sample_secrets();
	const struct bytes pin_and_salt = hex_string(
	    "35353535 C0C1C2C3C4C5C6C7C8C9CACBCCCDCECF D0D1D2D3D4D5D6D7D8D9DADBDCDDDEDF");
	uint8_t hash[SHA256_LEN];
	uint8_t key[SHA256_LEN];

	(void)state;
	assert_true(crypto_sha256(secrets.password, TON_PASSWORD_LEN, hash));
	assert_bytes(hash, SHA256_LEN,
	    text_of("471FB943AA23C511F6F72F8D1652D9C880CFA392AD80503120547703E56A2BE5"));
	assert_true(crypto_hmac_sha256(hash, SHA256_LEN, secrets.secret, TON_SECRET_LEN, key));
	assert_bytes(key, SHA256_LEN,
	    text_of("F312D335BB351E9F40928B6F3BC5F4BDE6605DB0FD189FBC098EC4D685A9FA01"));
	assert_true(crypto_hmac_sha256(key, SHA256_LEN, pin_and_salt.data, pin_and_salt.len, hash));
	assert_bytes(hash, SHA256_LEN,
	    text_of("B81B3D3E85128A43E573333A1D40CE9D64FAA1C135F16D5E9EDF1A43481F3F86"));
}

static void
every_status_word_of_the_guide_has_a_message(void **state)
{
	static const uint16_t words[] = { 0x4F01, 0x5F00, 0x5F01, 0x6700, 0xA001, 0xA002 };

	(void)state;
	for (size_t i = 0; i < COUNT_OF(words); i++)
		assert_non_null(status_text_of(ton_status_texts, words[i]));
	assert_null(status_text_of(ton_status_texts, 0x1234));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(what_the_card_is_given_and_shows),
		cmocka_unit_test(what_the_wallets_app_derives),
		cmocka_unit_test(every_status_word_of_the_guide_has_a_message),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
