/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The card manager's sets of keys. Any one of them opens it. */
#include "globalplatform/manager.h"
#include "globalplatform/tlv.h"
#include "reader/exchange.h"

#include <string.h>

enum { CLA_GP = 0x80, TAG_KEYS = 0xE0, TAG_KEY = 0xC0, TAG_KEY_VERSION = 0xD2 };
/* The versions between these are for keys that sign, such as those for tokens and receipts. */
enum { CHANNEL_VERSION_MAX = 0x6F, FACTORY_VERSION = 0xFF };

static const struct command get_keys = { CLA_GP, GP_GET_DATA, 0, TAG_KEYS, .le = ANSWER_MAX };

/* Each key is its number, its version, and then its type and length. */
static enum gp_error
read_sets(struct gp_channel *channel, const struct answer *answer, struct gp_key_sets *sets)
{
	struct cursor keys = answer_cursor(answer);

	sets->count = 0;
	if (exchange_is_unclear(answer->sw))
		return gp_check_opensc(channel, SC_ERROR_TRANSMIT_FAILED);
	if (answer->sw != SW_OK)
		return GP_OK;
	/* Some cards leave out the outer tag, and some give it twice. */
	while (keys.left > 0 && keys.next[0] == TAG_KEYS)
		keys = tlv_find(keys, TAG_KEYS);
	while (keys.left > 0 && !keys.failed) {
		uint16_t tag = 0;
		struct cursor key = tlv_next(&keys, &tag);
		const uint8_t version = (uint8_t)cursor_u16(&key);

		if (tag != TAG_KEY || key.failed ||
		    (version > CHANNEL_VERSION_MAX && version != FACTORY_VERSION))
			continue;
		if (memchr(sets->versions, version, sets->count) == NULL &&
		    sets->count < GP_KEY_SETS_MAX)
			sets->versions[sets->count++] = version;
	}
	return keys.failed ? GP_ERR_BAD_ANSWER : GP_OK;
}

enum gp_error
gp_list_key_sets(struct gp_channel *channel, struct gp_key_sets *sets)
{
	struct answer answer;
	const enum gp_error error = gp_send_plain(channel, &get_keys, EXCHANGE_READ, &answer);

	sets->count = 0;
	return error != GP_OK ? error : read_sets(channel, &answer, sets);
}

/* A card that lists nothing on the channel may do so without one. This ends the channel. */
static enum gp_error
check_one_set(struct gp_channel *channel)
{
	struct gp_key_sets sets;
	const enum gp_error error = gp_list_key_sets(channel, &sets);

	return error == GP_OK && sets.count > 1 ? GP_ERR_OTHER_KEYS : error;
}

/* Gives the version of a set that is not this channel's, or the channel's if there is none. */
static enum gp_error
find_other_set(struct gp_channel *channel, uint8_t *version)
{
	struct gp_key_sets sets = { 0 };

	*version = channel->key_version;
	/* The answer has no MAC, so one that lists nothing is asked for twice. */
	for (int attempt = 0; attempt < 2 && sets.count == 0; attempt++) {
		struct answer answer;
		enum gp_error error;

		if ((error = gp_exchange(channel, get_keys, &answer)) != GP_OK)
			return error;
		if (answer.sw == GP_SW_SECURITY)
			return GP_ERR_REFUSED;
		if ((error = read_sets(channel, &answer, &sets)) != GP_OK)
			return error;
	}
	if (sets.count == 0)
		return check_one_set(channel);
	for (size_t i = 0; sets.count > 1 && i < sets.count; i++)
		if (sets.versions[i] != channel->key_version)
			*version = sets.versions[i];
	return GP_OK;
}

enum gp_error
gp_delete_other_keys(struct gp_channel *channel, bool *changed)
{
	for (int deleted = 0; deleted < GP_KEY_SETS_MAX; deleted++) {
		uint8_t data[] = { TAG_KEY_VERSION, 1, 0 };
		const struct command delete = { 0, GP_DELETE, 0, 0, data, sizeof(data),
			ANSWER_MAX };
		struct answer answer;
		enum gp_error error;

		if ((error = find_other_set(channel, &data[2])) != GP_OK)
			return error;
		if (data[2] == channel->key_version)
			return GP_OK;
		if ((error = gp_exchange(channel, delete, &answer)) != GP_OK)
			return error;
		if (exchange_is_unclear(answer.sw) || answer.sw == GP_SW_SECURITY)
			return GP_ERR_REFUSED;
		if (answer.sw != SW_OK)
			break;
		*changed = true;
	}
	return GP_ERR_OTHER_KEYS;
}
