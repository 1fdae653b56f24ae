/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "card-t104/protocol/parse.h"

#include "common/crypto.h"
#include "common/ec.h"
#include "common/text.h"

enum tag {
	TAG_CAPABILITY = 0x02,
	TAG_USERS = 0x03,
	TAG_MEMORY_PERSISTENT = 0x04,
	TAG_HARDWARE_ID = 0x05,
	TAG_CHANNEL = 0x06,
	TAG_BACKUP = 0x07,
	TAG_INTERACTION = 0x08,
	TAG_CREDENTIAL_FORMAT = 0x09,
	TAG_AID = 0x0A,
	TAG_WALLET_ACCESS = 0x0B,
	TAG_MEMORY_RESET = 0x41,
	TAG_MEMORY_DESELECT = 0x42,
	TAG_PUBLIC_KEY = 0x51,
};

/* The card's TLVs have one byte of tag and one of length. False at the end, or at a cut one. */
static bool
next_tlv(struct cursor *list, uint8_t *tag, struct cursor *value)
{
	if (list->left == 0)
		return false;
	*tag = cursor_u8(list);
	*value = cursor_take(list, cursor_u8(list));
	return !list->failed;
}

static uint32_t *
number_field(struct t104_info *info, uint8_t tag)
{
	switch (tag) {
	case TAG_CAPABILITY:
		return &info->capability;
	case TAG_USERS:
		return &info->users;
	case TAG_CHANNEL:
		return &info->channel;
	case TAG_INTERACTION:
		return &info->interaction;
	case TAG_CREDENTIAL_FORMAT:
		return &info->credential_format;
	case TAG_MEMORY_PERSISTENT:
		return &info->memory_persistent;
	case TAG_MEMORY_RESET:
		return &info->memory_reset;
	case TAG_MEMORY_DESELECT:
		return &info->memory_deselect;
	default:
		return NULL;
	}
}

/* Refuses a second key, since nothing would say which one is meant. */
static bool
take_key(struct cursor value, struct t104_info *info)
{
	if (info->key[0] != 0)
		return false;
	info->key[0] = EC_UNCOMPRESSED;
	cursor_copy(&value, info->key + 1, T104_KEY_LEN - 1);
	return cursor_finished(&value);
}

static bool
take_info_field(uint8_t tag, struct cursor value, struct t104_info *info)
{
	uint32_t *const number = number_field(info, tag);

	/* Of the capability, all that is known is whether it is zero. */
	if (tag == TAG_CAPABILITY && value.left > sizeof(*number)) {
		while (value.left > 0)
			*number |= cursor_u8(&value);
		return true;
	}
	if (number != NULL) {
		*number = (uint32_t)cursor_big_endian(&value, value.left > 4 ? 4 : value.left);
		return cursor_finished(&value);
	}
	if (tag == TAG_PUBLIC_KEY)
		return take_key(value, info);
	if (tag == TAG_BACKUP)
		info->backup = cursor_u8(&value) != 0;
	return true;
}

enum t104_error
t104_decode_info(struct cursor answer, struct t104_info *info)
{
	struct cursor value;
	uint8_t tag;

	*info = (struct t104_info){ 0 };
	info->version_major = cursor_u8(&answer);
	info->version_minor = cursor_u8(&answer);
	while (answer.left > 0) {
		/*
		 * This tag only opens the fields of the key. The vendor's client ignores its
		 * length.
		 */
		if (answer.next[0] == TAG_HARDWARE_ID)
			info->key_nested = (cursor_u16(&answer) & 0xFF) != 0;
		else if (!next_tlv(&answer, &tag, &value) || !take_info_field(tag, value, info))
			return T104_ERR_BAD_ANSWER;
		if (answer.failed)
			break;
	}
	return answer.failed || info->key[0] == 0 ? T104_ERR_BAD_ANSWER : T104_OK;
}

enum t104_error
t104_check_openssl(void)
{
	EVP_PKEY *const key = ec_generate(K1_CURVE);

	if (key == NULL)
		return T104_ERR_NO_CURVE;
	EVP_PKEY_free(key);
	return T104_OK;
}

enum t104_error
t104_decode_identity(const uint8_t key[T104_KEY_LEN], struct t104_identity *out)
{
	struct writer serial = writer_over(out->serial, sizeof(out->serial));
	struct cursor point = cursor_over(key, T104_KEY_LEN);
	uint8_t digest[SHA256_LEN];

	if (!crypto_sha256(key, T104_KEY_LEN, digest))
		return T104_ERR_MEMORY;
	if (!k1_is_point(key))
		return t104_check_openssl() == T104_OK ? T104_ERR_BAD_KEY : T104_ERR_NO_CURVE;
	cursor_copy(&point, out->key, T104_KEY_LEN);
	writer_hex(&serial, digest, T104_SERIAL_LEN / 2);
	return T104_OK;
}

static enum t104_error
verdict(const struct cursor *answer, bool in_range)
{
	return cursor_finished(answer) && in_range ? T104_OK : T104_ERR_BAD_ANSWER;
}

enum t104_error
t104_decode_byte(struct cursor answer, uint8_t max, uint8_t *value)
{
	*value = cursor_u8(&answer);
	return verdict(&answer, *value <= max);
}

enum t104_error
t104_decode_timeout(struct cursor answer, uint16_t *timeout)
{
	const uint16_t seconds = cursor_u16(&answer);

	/* "Never" is written as FFFF and reads back as 0. */
	*timeout = seconds == 0 ? T104_TIMEOUT_NEVER : seconds;
	return verdict(&answer, true);
}

/* This and the next come under the MAC, so they take whatever the vendor's client takes. */
enum t104_error
t104_decode_occupancy(struct cursor answer, bool occupied[T104_CONTAINERS])
{
	const bool empty = answer.left == 0;

	for (size_t i = 0; i < T104_CONTAINERS; i++)
		occupied[i] = answer.left > 0 && cursor_u8(&answer) != 0;
	return empty ? T104_ERR_BAD_ANSWER : T104_OK;
}

enum t104_error
t104_decode_container(struct cursor answer, struct t104_container *container)
{
	struct cursor access = cursor_over(NULL, 0);
	struct cursor aid = cursor_over(NULL, 0);
	struct cursor value;
	uint8_t tag;

	while (next_tlv(&answer, &tag, &value)) {
		if (tag == TAG_AID)
			aid = value;
		else if (tag == TAG_WALLET_ACCESS)
			access = value;
	}
	if (aid.left == 0 || aid.left > T104_AID_MAX)
		return T104_ERR_BAD_ANSWER;
	*container = (struct t104_container){
		.occupied = true,
		.granted = text_is(access, "1"),
		.access_unset = access.left == 0,
		.aid.len = aid.left,
	};
	cursor_copy(&aid, container->aid.bytes, aid.left);
	return T104_OK;
}

void
t104_encode_container(struct writer *out, const struct t104_aid *aid, bool granted)
{
	writer_ber(out, TAG_AID, aid->bytes, aid->len);
	writer_ber(out, TAG_WALLET_ACCESS, granted ? "1" : "0", 1);
}

enum t104_error
t104_decode_access(struct cursor data, struct t104_aid *aid)
{
	struct cursor value;
	uint8_t tag;

	if (!next_tlv(&data, &tag, &value) || tag != TAG_AID || value.left > T104_AID_MAX)
		return T104_ERR_AID;
	aid->len = value.left;
	cursor_copy(&value, aid->bytes, aid->len);
	if (!next_tlv(&data, &tag, &value) || tag != TAG_WALLET_ACCESS || value.left != 1)
		return T104_ERR_AID;
	return cursor_finished(&data) ? T104_OK : T104_ERR_AID;
}
