/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A key file as text. No message quotes the file, since any part of it may be the key. */
#include "card-t104/protocol/error.h"
#include "common/crypto.h"
#include "common/fields.h"
#include "common/file.h"
#include "common/text.h"
#include "wallet/purse/keys.h"

#include <inttypes.h>
#include <string.h>

enum field {
	FORMAT,
	ISSUER,
	TILL,
	KEY,
	CHECK,
	TILLS,
	CEILING,
	LIMIT,
	REVOKED,
	DESKS,
	REVOKED_DESKS,
	REVOKED_AT,
	FIELD_COUNT
};
enum { FORMAT_VERSION = 1, CAUSE_MAX = 256 };

static const char *const names[FIELD_COUNT] = { "t104-keys", "issuer", "till", "key", "check",
	"tills", "ceiling", "limit", "revoked", "desks", "revoked-desks", "revoked-at" };

static bool
lacks(struct writer *why, enum field field, const char *what)
{
	writer_printf(why, "it needs a line %s= with %s", names[field], what);
	return false;
}

static bool
take_key(const struct cursor values[FIELD_COUNT], struct t104_keys *keys, struct writer *why)
{
	uint8_t given[T104_ISSUER_ID_LEN];
	uint8_t computed[T104_ISSUER_ID_LEN];
	uint64_t till = 0;

	if (!text_to_exact_bytes(values[ISSUER], keys->issuer, sizeof(keys->issuer)))
		return lacks(why, ISSUER, "8 hex digits");
	if (!text_to_number(values[TILL], UINT8_MAX, &till) || till == T104_DESK_BASE)
		return lacks(why, TILL, "a number from 0 to 127, or 128 more than a desk's");
	keys->till = (uint8_t)till;
	if (!text_to_exact_bytes(values[KEY], keys->key->data, keys->key->len))
		return lacks(why, KEY, "64 hex digits");
	if (!text_to_exact_bytes(values[CHECK], given, sizeof(given)))
		return lacks(why, CHECK, "8 hex digits");
	if (keys_checksum(keys, computed) && crypto_equal(given, computed, sizeof(given)))
		return true;
	writer_printf(why, "the key is wrong: key=, till=, issuer= or check= has been altered");
	return false;
}

static bool
take_amount(
    const struct cursor values[FIELD_COUNT], enum field field, uint32_t *out, struct writer *why)
{
	uint64_t amount = 0;

	if (t104_parse_amount(T104_PURSE, values[field], &amount) != T104_OK)
		return lacks(why, field, "an amount from 0.01 to 999999.99");
	*out = (uint32_t)amount;
	return true;
}

/* False unless the list says "none", or has only numbers from 1 to max. They count from base. */
static bool
take_revoked(struct cursor list, unsigned int base, uint8_t max, struct t104_keys *keys)
{
	uint64_t number = 0;

	if (text_is(list, "none"))
		return true;
	while (list.left > 0) {
		const struct cursor word = text_trim(text_split(&list, " ,;"));

		if (word.left == 0)
			continue;
		if (!text_to_number(word, max, &number) || number == 0)
			return false;
		keys_mark_revoked(keys, (uint8_t)(base + number), 0);
	}
	return number != 0;
}

/* The time of one who was taken off the lists again is dropped. */
static bool
take_times(struct cursor list, struct t104_keys *keys)
{
	while (list.left > 0) {
		struct cursor word = text_trim(text_split(&list, " ,;"));
		uint64_t till = 0;
		uint64_t seconds = 0;

		if (word.left == 0)
			continue;
		if (!text_to_number(text_split(&word, "@"), UINT8_MAX, &till) ||
		    !text_to_number(word, UINT32_MAX, &seconds))
			return false;
		if (t104_keys_revoked(keys, (uint8_t)till))
			keys_mark_revoked(keys, (uint8_t)till, (uint32_t)seconds);
	}
	return true;
}

static bool
take_desks(const struct cursor values[FIELD_COUNT], struct t104_keys *keys, struct writer *why)
{
	uint64_t desks = t104_default_desks(keys->terms.tills);
	const bool listed = values[DESKS].next != NULL;

	if (listed &&
	    !text_to_number(values[DESKS], (uint64_t)(T104_TILLS_MAX - keys->terms.tills), &desks))
		return lacks(why, DESKS, "a number that makes at most 127 with the tills");
	keys->terms.desks = (uint8_t)desks;
	if (!listed && values[REVOKED_DESKS].next == NULL)
		return true;
	return take_revoked(values[REVOKED_DESKS], T104_DESK_BASE, keys->terms.desks, keys) ||
	    lacks(why, REVOKED_DESKS, "the numbers of desks, or \"none\"");
}

static bool
take_terms(const struct cursor values[FIELD_COUNT], struct t104_keys *keys, struct writer *why)
{
	uint64_t number = 0;

	if (!text_to_number(values[TILLS], T104_TILLS_MAX, &number) || number == 0)
		return lacks(why, TILLS, "a number from 1 to 127");
	keys->terms.tills = (uint8_t)number;
	if (keys->till == T104_ISSUER_TILL &&
	    (!take_amount(values, CEILING, &keys->terms.ceiling, why) ||
		!take_amount(values, LIMIT, &keys->terms.limit, why)))
		return false;
	/* A file that is cut short must not bring a stolen till back, so this line comes last. */
	if (!take_revoked(values[REVOKED], 0, keys->terms.tills, keys))
		return lacks(why, REVOKED, "the numbers of tills, or \"none\"");
	return take_desks(values, keys, why) &&
	    (take_times(values[REVOKED_AT], keys) ||
		lacks(why, REVOKED_AT, "entries such as 3@1767225600"));
}

static bool
take_fields(struct cursor text, struct t104_keys *keys, struct writer *why)
{
	struct cursor values[FIELD_COUNT];
	const bool parsed = fields_parse(text, names, values, FIELD_COUNT, why);
	uint64_t version = 0;

	(void)text_to_number(values[FORMAT], UINT32_MAX, &version);
	if (version == FORMAT_VERSION || (version == 0 && values[KEY].left > 0 && !parsed))
		return parsed && take_key(values, keys, why) &&
		    (!t104_handles_cash(keys->till) || take_terms(values, keys, why));
	why->len = 0;
	if (version > FORMAT_VERSION)
		writer_printf(why, "this key file needs a newer release");
	else
		writer_printf(why, "this is not a key file: it has no line t104-keys=1");
	return false;
}

error_code
t104_keys_parse(struct cursor text, const char *name, struct t104_keys *keys)
{
	char cause[CAUSE_MAX] = "";
	struct writer why = writer_over(cause, sizeof(cause));

	*keys = (struct t104_keys){ .key = secret_new(SHA256_LEN) };
	if (keys->key == NULL)
		return T104_ERR_MEMORY;
	if (take_fields(text, keys, &why))
		return T104_OK;
	t104_keys_clear(keys);
	return wallet_explain(T104_ERR_KEY_FILE, name, cause);
}

error_code
t104_keys_read(const char *path, struct t104_keys *keys)
{
	struct secret *text = NULL;
	const int cause = file_read_text(path, FIELDS_FILE_MAX, &text);
	error_code error;

	*keys = (struct t104_keys){ 0 };
	if (cause != 0)
		return wallet_explain(T104_ERR_KEY_FILE, path, strerror(cause));
	error = t104_keys_parse(cursor_over(text->data, text->len), path, keys);
	secret_free(&text);
	return error;
}

static void
write_hex(struct writer *out, enum field field, const uint8_t *bytes, size_t len)
{
	writer_printf(out, "%s=", names[field]);
	writer_hex(out, bytes, len);
	writer_printf(out, "\n");
}

static void
write_revoked(struct writer *out, enum field field, unsigned int base, const struct t104_keys *keys)
{
	const char *separator = "";

	writer_printf(out, "%s=", names[field]);
	for (unsigned int number = 1; number <= T104_TILLS_MAX; number++) {
		if (t104_keys_revoked(keys, (uint8_t)(base + number))) {
			writer_printf(out, "%s%u", separator, number);
			separator = " ";
		}
	}
	writer_printf(out, "%s\n", *separator == '\0' ? "none" : "");
}

static void
write_times(struct writer *out, const struct t104_keys *keys)
{
	const size_t start = out->len;

	for (unsigned int till = 1; till < T104_NUMBERS; till++) {
		const uint32_t seconds = t104_keys_revoked_at(keys, (uint8_t)till);

		if (seconds != 0)
			writer_printf(out, "%s%u@%" PRIu32, out->len == start ? "revoked-at=" : " ",
			    till, seconds);
	}
	if (out->len != start)
		writer_printf(out, "\n");
}

static void
write_terms(struct writer *out, const struct t104_keys *keys)
{
	writer_printf(out, "tills=%d\ndesks=%d\n", keys->terms.tills, keys->terms.desks);
	if (keys->till == T104_ISSUER_TILL) {
		writer_printf(out, "ceiling=");
		t104_print_amount(out, T104_PURSE, keys->terms.ceiling);
		writer_printf(out, "\nlimit=");
		t104_print_amount(out, T104_PURSE, keys->terms.limit);
		writer_printf(out, "\n");
	}
	write_times(out, keys);
	write_revoked(out, REVOKED_DESKS, T104_DESK_BASE, keys);
	write_revoked(out, REVOKED, 0, keys);
}

static const char *
warning_for(uint8_t till)
{
	if (till == T104_ISSUER_TILL)
		return "The issuer's key creates money. Keep it secret, and keep a copy.";
	return t104_handles_cash(till) ? "A desk's key creates money. Keep it secret." :
					 "A till's key takes money from cards. Keep it secret.";
}

struct secret *
t104_keys_format(const struct t104_keys *keys)
{
	struct secret *text = secret_new(T104_KEYS_TEXT_MAX);
	uint8_t check[T104_ISSUER_ID_LEN];
	struct writer out;

	if (text == NULL || !keys_checksum(keys, check)) {
		secret_free(&text);
		return NULL;
	}
	out = writer_over(text->data, text->len);
	writer_printf(&out, "t104-keys=%d\n# %s\n", FORMAT_VERSION, warning_for(keys->till));
	write_hex(&out, ISSUER, keys->issuer, sizeof(keys->issuer));
	writer_printf(&out, "till=%d\n", keys->till);
	write_hex(&out, KEY, keys->key->data, keys->key->len);
	write_hex(&out, CHECK, check, sizeof(check));
	if (t104_handles_cash(keys->till))
		write_terms(&out, keys);
	text->len = out.len;
	return text;
}
