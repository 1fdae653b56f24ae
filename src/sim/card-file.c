/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/card-file.h"

#include "common/text.h"
#include "sim/cards/manager.h"
#include "sim/cards/purse.h"
#include "sim/manager-file.h"
#include "sim/purse-file.h"

#include <inttypes.h>

#define VERSION_NAME "t104-sim-card"

enum field_type { FIELD_NUMBER, FIELD_HEX, FIELD_TEXT, FIELD_AMOUNT };

/* For a number, min and max bound the value. For the rest they bound the length. */
struct field {
	const char *name;
	size_t offset, len_offset;
	size_t min, max;
	enum card_kind kind;
	enum field_type type;
	unsigned int since; /* the first version of the file that must have it, or 0 */
};

#define NUMBER(kind, name, member, max)                                                            \
	{                                                                                          \
		name, offsetof(struct card, member), 0, 0, max, kind, FIELD_NUMBER                 \
	}
#define NUMBER_SINCE(since, name, member, max)                                                     \
	{                                                                                          \
		name, offsetof(struct card, member), 0, 0, max, KIND_T104, FIELD_NUMBER, since     \
	}
/* NOLINTBEGIN(bugprone-macro-parentheses): a member's name takes none. */
#define BYTES(kind, name, type, member, min)                                                       \
	{                                                                                          \
		name, offsetof(struct card, member.data), offsetof(struct card, member.len), min,  \
		    sizeof(((struct card *)NULL)->member.data), kind, type                         \
	}
/* NOLINTEND(bugprone-macro-parentheses) */

static const struct field fields[] = {
	BYTES(KIND_T104, "private-key", FIELD_HEX, t104.private_key, K1_SCALAR_LEN),
	BYTES(KIND_T104, "public-key", FIELD_HEX, t104.public_key, K1_POINT_LEN),
	BYTES(KIND_T104, "pin", FIELD_TEXT, t104.pin, ADMIN_PIN_MIN),
	NUMBER(KIND_T104, "tries", t104.tries, ADMIN_TRIES),
	NUMBER(KIND_T104, "timeout", t104.platform.timeout, UINT16_MAX - 1),
	BYTES(KIND_T104, "screen", FIELD_TEXT, t104.platform.screen, 0),
	BYTES(KIND_T104, "balance", FIELD_AMOUNT, t104.platform.slots[SLOT_BALANCE], 0),
	BYTES(KIND_T104, "payment", FIELD_AMOUNT, t104.platform.slots[SLOT_PAYMENT], 0),
	BYTES(KIND_T104, "loaded", FIELD_AMOUNT, t104.platform.slots[SLOT_LOADED], 0),
	BYTES(KIND_T104, "wallet-aid", FIELD_HEX, t104.wallet.aid, 0),
	{ "purse-version", offsetof(struct card, t104.purse.version), 0, 1, CARD_PURSE_VERSION,
	    KIND_T104, FIELD_NUMBER, 3 },
	NUMBER_SINCE(3, "purse-failing-step", t104.purse.failing_step, CARD_PURSE_START_STEPS),
	NUMBER_SINCE(3, "purse-desks", t104.purse.desks, CARD_PURSE_TILL_MAX),
	NUMBER_SINCE(3, "purse-life", t104.purse.life, UINT16_MAX),
	NUMBER(KIND_T104, "purse-sealed", t104.purse.sealed, 1),
	BYTES(KIND_T104, "purse-serial", FIELD_HEX, t104.purse.serial, CARD_PURSE_SERIAL_LEN),
	BYTES(KIND_T104, "purse-issuer", FIELD_HEX, t104.purse.issuer, CARD_PURSE_ISSUER_LEN),
	NUMBER(KIND_T104, "purse-tills", t104.purse.highest_till, CARD_PURSE_TILL_MAX),
	NUMBER(KIND_T104, "purse-ceiling", t104.purse.ceiling, CARD_PURSE_AMOUNT_MAX),
	NUMBER(KIND_T104, "purse-limit", t104.purse.limit, CARD_PURSE_AMOUNT_MAX),
	NUMBER(KIND_T104, "purse-balance", t104.purse.balance, CARD_PURSE_AMOUNT_MAX),
	NUMBER(KIND_T104, "purse-payment", t104.purse.payment, CARD_PURSE_AMOUNT_MAX),
	NUMBER(KIND_T104, "purse-load", t104.purse.load, CARD_PURSE_AMOUNT_MAX),
	NUMBER(KIND_T104, "purse-counter", t104.purse.counter, CARD_PURSE_COUNTER_MAX),
	NUMBER(KIND_T104, "purse-mirrored", t104.purse.mirrored, 1),
	BYTES(KIND_T104, "purse-secret", FIELD_HEX, t104.purse.secret, 0),
	BYTES(KIND_T104, "purse-audit-key", FIELD_HEX, t104.purse.audit_key, CARD_PURSE_KEY_LEN),
	BYTES(KIND_TON, "state", FIELD_HEX, ton.state, 1),
	NUMBER(KIND_TON, "failures", ton.failures, TON_FAILURES_MAX),
	BYTES(KIND_TON, "serial", FIELD_HEX, ton.serial, 0),
	BYTES(KIND_TON, "encrypted-password", FIELD_HEX, ton.password, 0),
	BYTES(KIND_TON, "encrypted-secret", FIELD_HEX, ton.secret, 0),
	BYTES(KIND_ARMIS, "domain-aid", FIELD_HEX, armis.domain_aid, AID_MIN),
	BYTES(KIND_ARMIS, "applet-aid", FIELD_HEX, armis.applet_aid, AID_MIN),
	BYTES(KIND_ARMIS, "enc", FIELD_HEX, armis.enc, AES_BLOCK_LEN),
	BYTES(KIND_ARMIS, "mac", FIELD_HEX, armis.mac, AES_BLOCK_LEN),
	BYTES(KIND_ARMIS, "diversification", FIELD_HEX, armis.diversification, SCP03_KDD_LEN),
	BYTES(KIND_ARMIS, "key-version", FIELD_HEX, armis.key_version, 1),
	BYTES(KIND_ARMIS, "scp-options", FIELD_HEX, armis.options, 1),
	NUMBER(KIND_ARMIS, "failures", armis.failures, ARMIS_FAILURES_MAX),
	NUMBER(KIND_ARMIS, "state", armis.state, ARMIS_PERSONALISED),
	BYTES(KIND_ARMIS, "public-key", FIELD_HEX, armis.public_key, 0),
	BYTES(KIND_ARMIS, "certificate", FIELD_HEX, armis.certificate, 0),
	NUMBER(KIND_ARMIS, "answer-limit", armis.answer_limit, ARMIS_BODY_MAX),
};

static bool
needs_absent_purse(const struct card *card, struct cursor name)
{
	return !card->t104.purse.installed && text_is(text_split(&name, "-"), "purse") &&
	    name.left > 0;
}

static bool
has_field(const struct card *card, const struct field *field)
{
	return field->kind == card->kind && !needs_absent_purse(card, text_of(field->name));
}

/* A space at either end is escaped too, since reading trims the line. */
static void
write_text(struct writer *out, struct cursor text)
{
	for (size_t i = 0; i < text.left; i++) {
		if (text.next[i] == ' ' && (i == 0 || i + 1 == text.left))
			writer_printf(out, "\\x20");
		else
			text_escape(out, cursor_over(text.next + i, 1));
	}
}

static bool
read_text(struct cursor text, struct writer *out)
{
	while (text.left > 0) {
		uint8_t c = cursor_u8(&text);

		if (c == '\\' &&
		    (cursor_u8(&text) != 'x' || !text_to_exact_bytes(cursor_take(&text, 2), &c, 1)))
			return false;
		writer_u8(out, c);
	}
	return !out->failed;
}

static void
write_field(struct writer *out, const struct field *field, const struct card *card)
{
	const void *const value = (const uint8_t *)card + field->offset;
	const void *const len = (const uint8_t *)card + field->len_offset;

	writer_printf(out, "%s=", field->name);
	if (field->type == FIELD_NUMBER)
		writer_printf(out, "%" PRIu32, *(const uint32_t *)value);
	else if (field->type == FIELD_HEX)
		writer_hex(out, value, *(const size_t *)len);
	else
		write_text(out, cursor_over(value, *(const size_t *)len));
	writer_printf(out, "\n");
}

static bool
read_field(struct cursor text, const struct field *field, struct card *card)
{
	void *const value = (uint8_t *)card + field->offset;
	void *const len = (uint8_t *)card + field->len_offset;
	struct writer bytes = writer_over(value, field->max);
	uint64_t number = 0;

	if (field->type == FIELD_NUMBER) {
		if (!text_to_number(text, field->max, &number) || number < field->min)
			return false;
		*(uint32_t *)value = (uint32_t)number;
		return true;
	}
	if (field->type == FIELD_HEX ? !text_to_bytes(text, value, field->max, &bytes.len) :
				       !read_text(text, &bytes))
		return false;
	*(size_t *)len = bytes.len;
	return bytes.len >= field->min && (field->type != FIELD_AMOUNT || platform_is_amount(text));
}

static void
write_t104_lists(struct writer *out, const struct t104_card *card)
{
	const char *separator = "";

	writer_printf(out, "readings=");
	for (enum reading reading = READING_GUIDE; reading < READING_COUNT; reading++) {
		if (card->readings[reading]) {
			writer_printf(out, "%s%s", separator, reading_name(reading));
			separator = ",";
		}
	}
	writer_printf(out, "\n");
	if (card->platform.screen_broken)
		writer_printf(out, "screen-broken=1\n");
	for (size_t i = 0; i < CONTAINER_COUNT; i++) {
		const struct container *const container = &card->platform.containers[i];

		if (container->aid.len == 0)
			continue;
		writer_printf(out, "container-%zu=", i);
		writer_hex(out, container->aid.data, container->aid.len);
		writer_printf(out, " %s %s ", container->granted ? "granted" : "revoked",
		    container->type == SECRET_PIN ? "pin" : "password");
		writer_hex(out, container->secret.data, container->secret.len);
		writer_printf(out, " %d/%d\n", container->retries, container->max_retries);
	}
	for (size_t i = 0; i < card->wallet.entries; i++) {
		writer_printf(out, "log=");
		writer_hex(out, card->wallet.log[i].data, card->wallet.log[i].len);
		writer_printf(out, "\n");
	}
	manager_file_write(out, &card->manager);
	if (card->purse.installed)
		purse_file_write_lists(out, &card->purse);
}

void
card_file_write(struct writer *out, const struct card *card)
{
	writer_printf(out, VERSION_NAME "=%d\nkind=%s\n",
	    card->kind == KIND_T104 ? CARD_FILE_VERSION : 1, card_kind_name(card->kind));
	if (card->t104.purse.installed)
		writer_printf(out, "purse=1\n");
	for (size_t i = 0; i < COUNT_OF(fields); i++)
		if (has_field(card, &fields[i]))
			write_field(out, &fields[i], card);
	if (card->kind == KIND_T104)
		write_t104_lists(out, &card->t104);
	/* Without it, a file that lost its last lines would pass for a card with a shorter log. */
	writer_printf(out, "end\n");
}

/* AID granted|revoked [pin|password SECRET LEFT/MAX], or nothing for a free container. */
static bool
read_container(struct cursor text, struct container *container)
{
	const struct cursor aid = text_split(&text, " ");
	const struct cursor access = text_split(&text, " ");
	struct cursor rest = text.left > 0 ? text : text_of("pin 303030303030 3/3");
	const struct cursor type = text_split(&rest, " ");
	const struct cursor secret = text_split(&rest, " ");
	const struct cursor retries = text_split(&rest, "/");
	uint64_t left = 0;
	uint64_t max = 0;

	*container = (struct container){ 0 };
	if (aid.left == 0)
		return true;
	if (!text_to_bytes(aid, container->aid.data, AID_MAX, &container->aid.len) ||
	    !text_to_bytes(
		secret, container->secret.data, CONTAINER_SECRET_MAX, &container->secret.len) ||
	    !text_to_number(rest, CONTAINER_RETRIES_MAX, &max) ||
	    !text_to_number(retries, max, &left))
		return false;
	container->granted = text_is(access, "granted");
	container->type = text_is(type, "pin") ? SECRET_PIN : SECRET_PASSWORD;
	container->retries = (uint8_t)left;
	container->max_retries = (uint8_t)max;
	return container->aid.len >= AID_MIN &&
	    (container->granted || text_is(access, "revoked")) &&
	    (container->type == SECRET_PIN || text_is(type, "password"));
}

/* Adds an entry. With no value it empties the log. */
static bool
read_log_entry(struct cursor text, struct vendor_wallet *wallet)
{
	const size_t i = wallet->entries;

	if (text.left == 0) {
		wallet->entries = 0;
		return true;
	}
	if (i == WALLET_LOG_MAX ||
	    !text_to_bytes(text, wallet->log[i].data, WALLET_ENTRY_MAX, &wallet->log[i].len))
		return false;
	wallet->entries++;
	return wallet->log[i].len >= WALLET_ENTRY_MIN;
}

/* A purse that is removed leaves its container behind. */
static bool
read_purse_presence(struct cursor text, struct card_purse *purse)
{
	if (text_is(text, "0"))
		*purse = (struct card_purse){ 0 };
	else if (!text_is(text, "1"))
		return false;
	else if (!purse->installed)
		card_purse_install(purse);
	return true;
}

static bool
read_t104_list(struct cursor name, struct cursor value, struct t104_card *card)
{
	struct cursor index = name;
	uint64_t i = 0;

	if (text_is(name, "log"))
		return read_log_entry(value, &card->wallet);
	if (text_is(name, "purse"))
		return read_purse_presence(value, &card->purse);
	if (purse_file_read_list(name, value, &card->purse))
		return true;
	if (manager_file_read(name, value, &card->manager))
		return true;
	if (text_is(name, "screen-broken")) {
		card->platform.screen_broken = text_is(value, "1");
		return text_to_number(value, 1, &i);
	}
	if (text_is(name, "readings")) {
		for (size_t reading = 0; reading < READING_COUNT; reading++)
			card->readings[reading] = false;
		return readings_parse(value, card->readings);
	}
	return text_is(text_split(&index, "-"), "container") &&
	    text_to_number(index, CONTAINER_COUNT - 1, &i) &&
	    read_container(value, &card->platform.containers[i]);
}

static bool
set_value(struct cursor line, struct card *card, bool seen[COUNT_OF(fields)], struct writer *why)
{
	const struct cursor name = text_trim(text_split(&line, "="));
	const struct cursor value = text_trim(line);
	size_t i = 0;

	if (card->kind == KIND_T104 && needs_absent_purse(card, name)) {
		writer_printf(why, "the card has no purse; purse=1 must come before ");
		text_escape(why, name);
		return false;
	}
	while (i < COUNT_OF(fields) &&
	    (fields[i].kind != card->kind || !text_is(name, fields[i].name)))
		i++;
	if (i < COUNT_OF(fields)) {
		seen[i] = true;
		if (read_field(value, &fields[i], card))
			return true;
	} else if (card->kind == KIND_T104 && read_t104_list(name, value, &card->t104)) {
		return readings_agree(card->t104.readings, why);
	}
	writer_printf(why,
	    "%s for a %s card: ", i < COUNT_OF(fields) ? "bad value" : "unknown name or bad value",
	    card_kind_name(card->kind));
	text_escape(why, name);
	return false;
}

bool
card_file_set(struct cursor line, struct card *card, struct writer *why)
{
	bool seen[COUNT_OF(fields)] = { false };

	return set_value(line, card, seen, why);
}

static struct cursor
next_line(struct cursor *text)
{
	struct cursor line = cursor_over(NULL, 0);

	while (text->left > 0 && (line.left == 0 || line.next[0] == '#'))
		line = text_trim(text_split(text, "\r\n"));
	return line.left > 0 && line.next[0] == '#' ? cursor_over(NULL, 0) : line;
}

static struct cursor
next_value(struct cursor *text, const char *name)
{
	struct cursor line = next_line(text);

	return text_is(text_trim(text_split(&line, "=")), name) ? text_trim(line) :
								  cursor_over(NULL, 0);
}

bool
card_file_read(struct cursor text, struct card *card, struct writer *why)
{
	bool seen[COUNT_OF(fields)] = { false };
	uint64_t version = 0;
	struct cursor line;

	*card = (struct card){ 0 };
	card_manager_create(&card->t104.manager);
	if (!text_to_number(next_value(&text, VERSION_NAME), UINT32_MAX, &version) ||
	    version == 0) {
		writer_printf(why, "not a virtual card: the first line is not " VERSION_NAME "=N");
		return false;
	}
	if (version > CARD_FILE_VERSION) {
		writer_printf(why, "format version %" PRIu64 " needs a newer t104-sim", version);
		return false;
	}
	if (!card_kind_parse(next_value(&text, "kind"), &card->kind)) {
		writer_printf(why, "the second line names no known kind of card");
		return false;
	}
	while ((line = next_line(&text)).left > 0 && !text_is(line, "end")) {
		const size_t entries = card->t104.wallet.entries;

		if (!set_value(line, card, seen, why))
			return false;
		if (card->t104.wallet.entries < entries) {
			writer_printf(why, "a log line is empty");
			return false;
		}
	}
	if (line.left == 0 || next_line(&text).left > 0) {
		writer_printf(why, "the last line is not \"end\"; the file may be cut short");
		return false;
	}
	for (size_t i = 0; i < COUNT_OF(fields); i++) {
		if (has_field(card, &fields[i]) && !seen[i] && version >= fields[i].since) {
			writer_printf(why, "%s is missing", fields[i].name);
			return false;
		}
	}
	if (version < 3 && card->t104.purse.installed)
		card->t104.purse.version = 1;
	if (version == 1 && card->kind == KIND_T104)
		card->t104.readings[READING_GUIDE] = true;
	return readings_agree(card->t104.readings, why);
}
