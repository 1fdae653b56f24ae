/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/cards/envelope.h"

#include "sim/cards/management.h"

#include <inttypes.h>
#include <string.h>

enum { NONCE_LEN = 12, PLAIN_MAX = 197, BLOCKS_MAX = 224, ENVELOPE_MAX = 240, MILLION = 1000000 };

static void
show_code(struct t104_card *card, const uint8_t hash[SHA256_LEN])
{
	const uint8_t *const at = hash + hash[SHA256_LEN - 1] % 16;
	uint8_t buffer[SCREEN_MAX];
	struct writer screen = writer_over(buffer, sizeof(buffer));
	uint32_t code = ((at[0] % 128U * 256 + at[1]) * 256 + at[2]) * 256 + at[3];

	code %= MILLION;
	if (!follows_guide(card) || card->readings[READING_MANAGER_CODE])
		code = (code / 256 % 256 * 16777216 + code / 65536 * 65536 + code % 256) % MILLION;
	writer_printf(&screen, "%06" PRIu32, code);
	(void)platform_draw(&card->platform, cursor_over(buffer, screen.len));
}

uint16_t
envelope_open_channel(struct t104_card *card, struct cursor host_point)
{
	struct card_channel *const channel = &card->channel;
	uint8_t points[2 * K1_POINT_LEN];
	uint8_t hash[SHA256_LEN];
	struct secret *shared = NULL;
	EVP_PKEY *key;
	bool agreed;

	if (host_point.left != K1_POINT_LEN)
		return ISO_WRONG_LENGTH;
	if (follows_guide(card)) {
		channel->open = false;
		card->admin = card->admin && card->readings[READING_INHERIT_LOGIN];
	}
	/* A bad point leaves the published card with its old key, but a new nonce and counters. */
	channel->commands = channel->answers = 0;
	cursor_copy(&host_point, points, K1_POINT_LEN);
	memcpy(points + K1_POINT_LEN, card->public_key.data, K1_POINT_LEN);
	if ((key = k1_from_pair(card->private_key.data, card->public_key.data)) != NULL)
		shared = k1_agree(key, points);
	agreed = crypto_sha256(points, sizeof(points), channel->nonce) && shared != NULL &&
	    crypto_sha256(shared->data, shared->len, channel->key) &&
	    crypto_sha256(channel->key, SHA256_LEN, hash);
	secret_free(&shared);
	EVP_PKEY_free(key);
	if (!agreed)
		return ISO_UNKNOWN;
	channel->open = true;
	card->agreements++;
	show_code(card, hash);
	return ISO_OK;
}

/* What the MAC covers: a header or status word, the IV, and the encrypted blocks. */
struct covered {
	uint8_t bytes[4 + AES_BLOCK_LEN + BLOCKS_MAX];
	struct writer all;
	uint8_t iv[SHA256_LEN];
};

static bool
start_covering(
    struct covered *covered, const struct card_channel *channel, uint32_t prefix, size_t prefix_len)
{
	struct writer seed = writer_over(covered->bytes, sizeof(covered->bytes));

	writer_bytes(&seed, channel->nonce, NONCE_LEN);
	writer_big_endian(&seed, (uint32_t)channel->commands << 16 | channel->answers, 4);
	if (!crypto_sha256(seed.data, seed.len, covered->iv))
		return false;
	covered->all = writer_over(covered->bytes, sizeof(covered->bytes));
	writer_big_endian(&covered->all, prefix, prefix_len);
	writer_bytes(&covered->all, covered->iv, AES_BLOCK_LEN);
	return true;
}

static bool
sign(struct covered *covered, const struct card_channel *channel, const uint8_t *blocks, size_t len,
    uint8_t mac[SHA256_LEN])
{
	uint8_t hash[SHA256_LEN];

	writer_bytes(&covered->all, blocks, len);
	return !covered->all.failed && crypto_sha256(covered->bytes, covered->all.len, hash) &&
	    crypto_hmac_sha256(channel->key, SHA256_LEN, hash, sizeof(hash), mac);
}

/* Gives the status with which the published card refuses an envelope. */
static uint16_t
open_command(const struct card_channel *channel, struct apdu *apdu, uint8_t plain[BLOCKS_MAX])
{
	const uint32_t header = (uint32_t)apdu->cla << 24 | (uint32_t)apdu->ins << 16 |
	    (uint32_t)apdu->p1 << 8 | apdu->p2;
	struct cursor rest = apdu->data;
	const struct cursor blocks = cursor_take(&rest, rest.left - SHA256_LEN);
	struct covered covered;
	uint8_t mac[SHA256_LEN];
	size_t padding;

	if (apdu->data.left < SHA256_LEN)
		return ISO_UNKNOWN;
	if (apdu->data.left > ENVELOPE_MAX || !start_covering(&covered, channel, header, 4) ||
	    !sign(&covered, channel, blocks.next, blocks.left, mac) ||
	    !cursor_equals(rest, mac, sizeof(mac)))
		return T104_BAD_ENVELOPE;
	if (blocks.left == 0 ||
	    !crypto_aes_cbc(CRYPTO_DECRYPT, channel->key, SHA256_LEN, covered.iv, blocks.next,
		blocks.left, plain))
		return ISO_UNKNOWN;
	padding = plain[blocks.left - 1];
	if (padding < 1 || padding > AES_BLOCK_LEN ||
	    memcmp(plain + blocks.left - padding, plain + blocks.left - padding + 1, padding - 1) !=
		0)
		return ISO_UNKNOWN;
	apdu->data = cursor_over(plain, blocks.left - padding);
	return ISO_OK;
}

/* An answer without data gets the MAC and no block. */
static bool
seal_answer(struct t104_card *card, uint16_t sw, struct writer *plain, struct writer *reply)
{
	const struct card_channel *const channel = &card->channel;
	const size_t padded =
	    plain->len == 0 ? 0 : (plain->len / AES_BLOCK_LEN + 1) * AES_BLOCK_LEN;
	const uint8_t filler = card->spoil_padding ? 0xEE : (uint8_t)(padded - plain->len);
	struct covered covered;
	uint8_t mac[SHA256_LEN];

	while (plain->len < padded && !plain->failed)
		writer_u8(plain, filler);
	if (plain->failed || !start_covering(&covered, channel, sw, 2) ||
	    (padded > 0 &&
		!crypto_aes_cbc(CRYPTO_ENCRYPT, channel->key, SHA256_LEN, covered.iv, plain->data,
		    padded, plain->data)) ||
	    !sign(&covered, channel, plain->data, padded, mac))
		return false;
	writer_bytes(reply, plain->data, padded);
	writer_bytes(reply, mac, sizeof(mac));
	return true;
}

static uint16_t
process_as_guide(struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	struct card_channel *const channel = &card->channel;
	struct apdu opened = *apdu;
	uint8_t command[BLOCKS_MAX];
	uint8_t answer[BLOCKS_MAX];
	struct writer plain = writer_over(answer, sizeof(answer));
	uint16_t sw;

	/* The sibling card compares its counters as signed shorts. */
	if (channel->commands >= INT16_MAX || channel->answers >= INT16_MAX)
		channel->open = false;
	if (!channel->open)
		return T104_NO_CHANNEL;
	if (open_command(channel, &opened, command) == ISO_OK && opened.data.left <= PLAIN_MAX) {
		channel->commands++;
		sw = management_process(card, &opened, &plain);
	} else {
		channel->open = !card->readings[READING_BAD_MAC_ENDS_CHANNEL];
		sw = card->readings[READING_BAD_MAC_6982] ? ISO_SECURITY : T104_BAD_ENVELOPE;
	}
	if (plain.len > 0 && !seal_answer(card, sw, &plain, reply))
		sw = T104_CANNOT_ENVELOPE;
	if (reply->len > 0 || !card->readings[READING_UNCOUNTED_BARE])
		channel->answers++;
	return sw;
}

static uint16_t
process_as_published(struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	struct apdu opened = *apdu;
	uint8_t command[BLOCKS_MAX];
	uint8_t answer[BLOCKS_MAX];
	struct writer plain = writer_over(answer, sizeof(answer));
	uint16_t sw = open_command(&card->channel, &opened, command);

	if (sw != ISO_OK)
		return sw;
	card->channel.commands++;
	if (opened.ins == 0x88)
		return envelope_open_channel(card, opened.data);
	sw = management_process(card, &opened, &plain);
	/* These two never reach the code that seals and counts an answer. */
	if (sw == ISO_UNKNOWN || sw == ISO_WRONG_INS)
		return sw;
	/* The applet seals errors too, but a chip may drop data that comes with one. */
	if ((sw == ISO_OK || card->readings[READING_MAC_ON_ERRORS]) &&
	    !seal_answer(card, sw, &plain, reply))
		return T104_CANNOT_ENVELOPE;
	card->channel.answers++;
	return sw;
}

uint16_t
envelope_process(struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	return follows_guide(card) ? process_as_guide(card, apdu, reply) :
				     process_as_published(card, apdu, reply);
}
