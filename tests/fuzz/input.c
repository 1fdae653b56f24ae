/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Text from people: mechanism input, a PIN file, and the key files of the purse, TON and ARMIS. */
#include "card-t104/protocol/challenge.h"
#include "common/file.h"
#include "fuzz.h"
#include "globalplatform/keys.h"
#include "money/issuer/pin-file.h"
#include "tools/ton/secrets.h"
#include "wallet/purse/keys.h"

#include <string.h>

static void
as_amount(enum t104_wallet_kind wallet, struct cursor text)
{
	char buffer[T104_AMOUNT_TEXT_MAX];
	struct writer printed = writer_over(buffer, sizeof(buffer));
	uint64_t amount = 0;
	uint64_t again = 0;

	if (t104_parse_amount(wallet, text, &amount) != T104_OK)
		return;
	REQUIRE(amount >= 1 && amount <= T104_PURSE_AMOUNT_MAX);
	t104_print_amount(&printed, wallet, amount);
	REQUIRE(t104_parse_amount(wallet, text_of(buffer), &again) == T104_OK && again == amount);
	REQUIRE(t104_parse_balance(text, &again) && again == amount);
}

static void
as_mechanism_input(struct cursor text)
{
	char serial[T104_SERIAL_LEN + 1];
	char id[T104_ID_SIZE];
	struct challenge challenge;
	struct t104_aid aid;
	uint32_t code;
	uint16_t number;

	as_amount(T104_VENDOR_WALLET, text);
	as_amount(T104_PURSE, text);
	REQUIRE(t104_parse_id(text, id) != T104_OK || text_of(id).left == text_trim(text).left);
	REQUIRE(t104_parse_timeout(text, &number) != T104_OK || number >= T104_TIMEOUT_MIN);
	REQUIRE(t104_parse_aid(text, &aid) != T104_OK ||
	    (aid.len >= T104_AID_MIN && aid.len <= T104_AID_MAX));
	REQUIRE(t104_parse_code(text, &code) != T104_OK || code <= 999999);
	REQUIRE(
	    t104_parse_serial(text, serial) != T104_OK || text_of(serial).left == T104_SERIAL_LEN);
	REQUIRE(
	    challenge_parse(text, &challenge) != T104_OK || challenge.point[0] == EC_UNCOMPRESSED);
	REQUIRE(t104_check_new_pin(text) != T104_OK || t104_check_pin(text) == T104_OK);
}

/* What "issuer revoke" writes back must be what it read. */
static void
as_purse_keys(struct cursor text)
{
	struct t104_keys keys;
	struct t104_keys again;
	struct secret *written;

	if (t104_keys_parse(text, "name", &keys) != T104_OK) {
		REQUIRE(keys.key == NULL &&
		    text_is_printable(text_of(wallet_strerror(T104_ERR_KEY_FILE))));
		return;
	}
	written = t104_keys_format(&keys);
	REQUIRE(t104_keys_parse(cursor_over(written->data, written->len), "", &again) == T104_OK);
	REQUIRE(secret_equals(again.key, keys.key->data, keys.key->len) && again.till == keys.till);
	REQUIRE(again.terms.tills == keys.terms.tills && again.terms.limit == keys.terms.limit &&
	    again.terms.ceiling == keys.terms.ceiling);
	REQUIRE(memcmp(again.revoked, keys.revoked, sizeof(keys.revoked)) == 0);
	secret_free(&written);
	t104_keys_clear(&again);
	t104_keys_clear(&keys);
}

static void
as_file(struct cursor text)
{
	char reason[128];
	struct writer why = writer_over(reason, sizeof(reason));
	struct ton_secrets secrets;
	struct domain_keys keys;

	REQUIRE(ton_secrets_parse(text, &secrets, &why) == (why.len == 0));
	why.len = 0;
	REQUIRE(keys_parse(text, &keys, &why) == (why.len == 0));
	as_purse_keys(text);
	REQUIRE(pin_file_parse(&text) != NULL || text.left > 0);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct secret *raw = secret_copy(data, size);
	struct secret *text = file_as_text(raw);

	as_mechanism_input(cursor_over(data, size));
	as_file(cursor_over(data, size));
	as_file(cursor_over(text->data, text->len));
	secret_free(&text);
	secret_free(&raw);
	return 0;
}
