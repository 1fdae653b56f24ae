/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "pkcs11/attribute.h"

#include "common/public-key.h"
#include "pkcs11/action.h"
#include "pkcs11/result.h"

enum holder { PUBLIC = 1, PRIVATE = 2, DATA = 4, KEYS = PUBLIC | PRIVATE, ALL = KEYS | DATA };
enum constant { EMPTY, NO, YES };

static const struct {
	CK_ATTRIBUTE_TYPE type;
	enum holder holders;
	enum constant constant;
} constants[] = {
	{ CKA_TOKEN, ALL, YES },
	{ CKA_PRIVATE, ALL, NO },
	{ CKA_MODIFIABLE, ALL, NO },
	{ CKA_COPYABLE, ALL, NO },
	{ CKA_DESTROYABLE, ALL, NO },
	{ CKA_OBJECT_ID, DATA, EMPTY },
	{ CKA_START_DATE, KEYS, EMPTY },
	{ CKA_END_DATE, KEYS, EMPTY },
	{ CKA_SUBJECT, KEYS, EMPTY },
	{ CKA_DERIVE, KEYS, NO },
	{ CKA_LOCAL, KEYS, YES },
	{ CKA_ENCRYPT, PUBLIC, NO },
	{ CKA_VERIFY, PUBLIC, NO },
	{ CKA_VERIFY_RECOVER, PUBLIC, NO },
	{ CKA_WRAP, PUBLIC, NO },
	{ CKA_TRUSTED, PUBLIC, NO },
	{ CKA_WRAP_TEMPLATE, PUBLIC, EMPTY },
	{ CKA_ALLOWED_MECHANISMS, PUBLIC, EMPTY },
	{ CKA_SENSITIVE, PRIVATE, YES },
	{ CKA_ALWAYS_SENSITIVE, PRIVATE, YES },
	{ CKA_EXTRACTABLE, PRIVATE, NO },
	{ CKA_NEVER_EXTRACTABLE, PRIVATE, YES },
	{ CKA_SIGN, PRIVATE, YES },
	{ CKA_SIGN_RECOVER, PRIVATE, NO },
	{ CKA_DECRYPT, PRIVATE, NO },
	{ CKA_UNWRAP, PRIVATE, NO },
	{ CKA_UNWRAP_TEMPLATE, PRIVATE, EMPTY },
	{ CKA_WRAP_WITH_TRUSTED, PRIVATE, NO },
	{ CKA_ALWAYS_AUTHENTICATE, PRIVATE, NO },
};

static void
write_ulong(struct writer *out, CK_ULONG number)
{
	writer_bytes(out, &number, sizeof(number));
}

static void
write_label(struct writer *out, enum object object)
{
	static const char *const labels[OBJECT_END] = {
		[OBJECT_PUBLIC_KEY] = "hardware-key",
		[OBJECT_PRIVATE_KEY] = "hardware-key",
		[OBJECT_CARD_INFO] = "card-info",
		[OBJECT_TIMEOUT] = "timeout",
		[OBJECT_PIN_TRIES] = "pin-tries",
		[OBJECT_BALANCE] = "wallet-balance",
		[OBJECT_PAYMENT] = "wallet-payment",
		[OBJECT_LOADED] = "wallet-loaded",
		[OBJECT_LOG] = "wallet-log",
		[OBJECT_RECEIPT] = "wallet-receipt",
		[OBJECT_LAST_RESULT] = "last-result",
		[OBJECT_CARD_STATUS] = "card-status",
	};

	if (labels[object] != NULL)
		writer_printf(out, "%s", labels[object]);
	else
		writer_printf(out, "container-%u", (unsigned int)object - OBJECT_CONTAINER);
}

static CK_RV
read_key_attribute(sc_card_t *card, enum holder holder, CK_ATTRIBUTE_TYPE type, struct writer *out)
{
	static const uint8_t secp256k1[] = { 0x06, 0x05, 0x2B, 0x81, 0x04, 0x00, 0x0A };
	const uint8_t octet_string = 0x04;
	const struct t104_identity *const identity = t104_identity(card);
	CK_RV rv;

	if ((type == CKA_PUBLIC_KEY_INFO || (type == CKA_EC_POINT && holder == PUBLIC)) &&
	    (rv = rv_from(t104_read_key(card))) != CKR_OK)
		return rv;
	if (type == CKA_KEY_TYPE)
		write_ulong(out, CKK_EC);
	else if (type == CKA_ID)
		writer_u8(out, 0x01);
	else if (type == CKA_KEY_GEN_MECHANISM)
		write_ulong(out, CK_UNAVAILABLE_INFORMATION);
	else if (type == CKA_EC_PARAMS)
		writer_bytes(out, secp256k1, sizeof(secp256k1));
	else if (type == CKA_PUBLIC_KEY_INFO)
		public_key_der(out, identity->key);
	else if (type == CKA_ALLOWED_MECHANISMS)
		action_list(out);
	else if (type == CKA_EC_POINT && holder == PUBLIC)
		writer_ber(out, octet_string, identity->key, T104_KEY_LEN);
	else
		return type == CKA_VALUE && holder == PRIVATE ? CKR_ATTRIBUTE_SENSITIVE :
								CKR_ATTRIBUTE_TYPE_INVALID;
	return CKR_OK;
}

CK_RV
attribute_read(
    const struct token *token, enum object object, CK_ATTRIBUTE_TYPE type, struct writer *out)
{
	static const CK_OBJECT_CLASS classes[] = {
		[PUBLIC] = CKO_PUBLIC_KEY, [PRIVATE] = CKO_PRIVATE_KEY, [DATA] = CKO_DATA
	};
	const enum holder key = object == OBJECT_PUBLIC_KEY ? PUBLIC : PRIVATE;
	const enum holder holder = object <= OBJECT_PRIVATE_KEY ? key : DATA;

	for (size_t i = 0; i < COUNT_OF(constants); i++) {
		if (constants[i].type == type && (constants[i].holders & holder) != 0) {
			if (constants[i].constant != EMPTY)
				writer_u8(out, constants[i].constant == YES ? CK_TRUE : CK_FALSE);
			return CKR_OK;
		}
	}
	if (type == CKA_CLASS)
		write_ulong(out, classes[holder]);
	else if (type == CKA_LABEL)
		write_label(out, object);
	else if (holder != DATA)
		return read_key_attribute(token->card, holder, type, out);
	else if (type == CKA_APPLICATION)
		writer_printf(out, "t104");
	else
		return CKR_ATTRIBUTE_TYPE_INVALID;
	return CKR_OK;
}
