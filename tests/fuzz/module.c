/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The whole module against arbitrary answers. The input chooses the calls, and for each APDU
 * whether the virtual card answers, the input does, or the input does under a good MAC
 * or tag. A first byte of PURSE_AT_TILL or more gives it an issued purse and a key file.
 */
#include "../support/fake-reader.h"
#include "card-t104/protocol/parse.h"
#include "common/text.h"
#include "fuzz.h"
#include "sim/cards/card.h"
#include "sim/cards/management.h"
#include "sim/cards/purse-tag.h"
#include "sim/cards/purse.h"
#include "wallet/purse/keys.h"

#include <stdlib.h>
#include <string.h>

enum source { FROM_CARD = 0, FROM_INPUT = 1, UNDER_MAC = 2, LOST = 3, GONE = 4, SOURCES = 8 };
enum { CALLS_MAX = 12, PURSE_AT_TILL = 0xFE, PURSE_AT_DESK = 0xFF, OPENING_BALANCE = 5000 };

#define ISSUER_KEYS TESTS_DIRECTORY "/samples/0.2/issuer.keys"
#define TILL_KEYS TESTS_DIRECTORY "/samples/0.2/till.keys"

static struct cursor script;
static struct card card;
static unsigned int source;

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names. */
__typeof__(management_process) __real_management_process, __wrap_management_process;

uint16_t
__wrap_management_process(struct t104_card *t104, const struct apdu *apdu, struct writer *reply)
{
	struct cursor answer;

	if (source != UNDER_MAC)
		return __real_management_process(t104, apdu, reply);
	answer = next_piece(&script);
	writer_bytes(reply, answer.next, answer.left);
	return ISO_OK;
}

__typeof__(card_tag_append) __real_card_tag_append, __wrap_card_tag_append;

/* Flips bits of the purse's answer, or of a receipt, before it gets its tag. */
bool
__wrap_card_tag_append(
    struct cursor key, enum card_label label, struct cursor context, struct writer *out)
{
	struct cursor flips = source == UNDER_MAC ? next_piece(&script) : cursor_over(NULL, 0);

	while (flips.left > 0 && out->len > 0) {
		const size_t at = cursor_u8(&flips) % out->len;

		out->data[at] ^= cursor_u8(&flips);
	}
	return __real_card_tag_append(key, label, context, out);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

void
fake_reader_reset(void)
{
	card_power_off(&card);
}

int
fake_reader_transmit(struct cursor command, struct writer *reply)
{
	source = cursor_u8(&script) % SOURCES;
	if (source == LOST || source == GONE)
		return source == LOST ? SC_ERROR_TRANSMIT_FAILED : SC_ERROR_CARD_REMOVED;
	if (source == FROM_INPUT) {
		const struct cursor answer = next_piece(&script);

		writer_bytes(reply, answer.next, answer.left);
	} else {
		card_process(&card, command, reply);
	}
	return SC_SUCCESS;
}

/* A fuzzer would never find a point on the curve, so the card's own serves as one. */
static CK_RV
answer_challenge(CK_SESSION_HANDLE session)
{
	char text[2 * sizeof(struct challenge) + 1];
	struct writer hex = writer_over(text, sizeof(text));
	uint8_t body[CHALLENGE_BODY_LEN];

	cursor_copy(&script, body, sizeof(body));
	writer_hex(&hex, card.t104.public_key.data, K1_POINT_LEN);
	writer_hex(&hex, body, sizeof(body));
	return client_act(session, CKM_T104_CHALLENGE, cursor_over(text, hex.len));
}

static CK_RV
call(CK_SESSION_HANDLE session, uint8_t choice)
{
	static const CK_MECHANISM_TYPE mechanisms[] = { CKM_T104_SET_TIMEOUT, CKM_T104_GRANT,
		CKM_T104_REVOKE, CKM_T104_CLEANUP, CKM_T104_OPEN_CHANNEL, CKM_T104_PAIR,
		CKM_T104_WALLET_LOAD, CKM_T104_WALLET_PAY, CKM_T104_WALLET_RESET,
		CKM_T104_WALLET_CLEAR_LOG, CKM_T104_WALLET_REGISTER };
	CK_UTF8CHAR pin[] = T104_FACTORY_PIN;
	CK_TOKEN_INFO info;

	if (choice < COUNT_OF(mechanisms))
		return client_act(session, mechanisms[choice], next_piece(&script));
	switch (choice) {
	case 11:
		return client_login(session, T104_FACTORY_PIN);
	case 12:
		return C_Logout(session);
	case 13:
		return C_SetPIN(session, pin, sizeof(pin) - 1, pin, sizeof(pin) - 1);
	case 14:
		return C_GetTokenInfo(0, &info);
	case 15:
		return C_FindObjectsInit(session, NULL, 0) | C_FindObjectsFinal(session);
	case 64:
		return client_act(session, CKM_T104_WALLET_REFUND, next_piece(&script));
	case 65:
		return client_act(session, CKM_T104_DISPLAY, next_piece(&script));
	case 66:
		return client_act(session, CKM_T104_CHALLENGE, next_piece(&script));
	case 67:
		return answer_challenge(session);
	default:
		return client_read(session, choice % OBJECT_END);
	}
}

static void
issue_purse(struct card_purse *purse, const char *serial)
{
	struct t104_keys issuer;

	REQUIRE(t104_keys_read(ISSUER_KEYS, &issuer) == T104_OK);
	REQUIRE(text_to_exact_bytes(text_of(serial), purse->serial.data, purse->serial.len));
	memcpy(purse->issuer.data, issuer.issuer, purse->issuer.len);
	for (uint8_t till = 0; till <= 1; till++) {
		struct secret *key = keys_card_key(&issuer, till, serial);

		memcpy(purse->tills[till].key, key->data, key->len);
		secret_free(&key);
	}
	purse->highest_till = 1;
	purse->ceiling = issuer.terms.ceiling;
	purse->limit = issuer.terms.limit;
	purse->balance = OPENING_BALANCE;
	purse->sealed = true;
	t104_keys_clear(&issuer);
}

/* A new key each time, since the driver remembers a rejected PIN by key. */
static void
create_card(uint8_t choice)
{
	struct t104_identity identity;

	if (choice < PURSE_AT_TILL) {
		REQUIRE(card_create(&card, KIND_T104, WALLET_READY) && unsetenv("T104_KEYS") == 0);
		return;
	}
	(void)cursor_u8(&script);
	REQUIRE(card_create(&card, KIND_T104, WALLET_NEW_PURSE));
	REQUIRE(t104_decode_identity(card.t104.public_key.data, &identity) == T104_OK);
	issue_purse(&card.t104.purse, identity.serial);
	REQUIRE(setenv("T104_KEYS", choice == PURSE_AT_DESK ? ISSUER_KEYS : TILL_KEYS, 1) == 0);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const uint8_t choice = size > 0 ? data[0] : 0;
	CK_SESSION_HANDLE session;

	script = cursor_over(data, size);
	create_card(choice);
	REQUIRE(C_Initialize(NULL) == CKR_OK);
	if (client_open(0, &session) == CKR_OK)
		for (int i = 0; i < CALLS_MAX && script.left > 0; i++)
			(void)call(session, cursor_u8(&script));
	REQUIRE(C_Finalize(NULL) == CKR_OK);
	REQUIRE(card.t104.tries == ADMIN_TRIES);
	return 0;
}
