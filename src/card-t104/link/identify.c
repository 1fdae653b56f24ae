/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Knowing which card is at the other end, also when another program left a channel open on it. */
#include "card-t104/link/link.h"
#include "card-t104/protocol/parse.h"
#include "reader/exchange.h"

#include <string.h>

bool
link_knows_key(const struct link *link)
{
	return link->identity.key[0] != 0;
}

void
link_adopt_serial(struct link *link, const char serial[T104_SERIAL_LEN + 1])
{
	memcpy(link->identity.serial, serial, sizeof(link->identity.serial));
}

static enum t104_error
adopt_key(struct link *link, const uint8_t key[T104_KEY_LEN])
{
	struct t104_identity identity;
	const enum t104_error error = t104_decode_identity(key, &identity);

	if (error != T104_OK)
		return error;
	if (link->identity.serial[0] != '\0' && strcmp(link->identity.serial, identity.serial) != 0)
		return T104_ERR_NOT_GENUINE;
	link->identity = identity;
	return T104_OK;
}

enum t104_error
link_adopt_info(struct link *link, struct cursor answer, struct t104_info *info)
{
	struct t104_identity other;
	enum t104_error error;

	if ((error = t104_decode_info(answer, info)) != T104_OK)
		return error;
	if (!link_knows_key(link))
		return adopt_key(link, info->key);
	if (cursor_equals(cursor_over(info->key, T104_KEY_LEN), link->identity.key, T104_KEY_LEN))
		return T104_OK;
	/* A key off the curve is a damaged answer. Another good key is another card. */
	error = t104_decode_identity(info->key, &other);
	return error != T104_OK ? error : link_lose_contact(link, T104_ERR_REMOVED);
}

enum t104_error
link_select_anew(struct link *link)
{
	struct answer answer;
	enum t104_error error;

	link_start_over(link);
	if ((error = link_ask(link, &select_management, &answer)) != T104_OK)
		return error;
	if (exchange_is_unclear(answer.sw))
		return T104_ERR_TRANSMIT;
	if (answer.sw != SW_OK)
		return link_knows_key(link) ? T104_ERR_SW_UNKNOWN : T104_ERR_NOT_T104;
	link->applet = APPLET_MANAGEMENT;
	return T104_OK;
}

enum t104_error
link_read_plain_info(struct link *link, struct t104_info *info)
{
	const struct command read = { CLA_PLAIN, INS_READ, READ_INFO, .le = ANSWER_MAX };
	struct answer answer;
	enum t104_error error;

	if (link->applet != APPLET_MANAGEMENT && (error = link_select_anew(link)) != T104_OK)
		return error;
	if ((error = link_ask(link, &read, &answer)) != T104_OK)
		return error;
	if (answer.sw == SW_CLASS)
		return T104_ERR_SW_CLASS;
	if ((error = t104_error_from_sw(answer.sw)) == T104_OK)
		error = link_adopt_info(link, answer_cursor(&answer), info);
	if (error != T104_OK)
		return link_lose_contact(link, error);
	link->key_assumed = false;
	return T104_OK;
}

static enum t104_error
reset_and_read(struct link *link, bool cold, struct t104_info *info)
{
	const enum t104_error error = link_reset(link, cold);

	return error != T104_OK ? error : link_read_plain_info(link, info);
}

/* True if the card answered, with a refusal or with something that is no info. */
static bool
info_refused(enum t104_error error)
{
	return error == T104_ERR_BAD_ANSWER ||
	    (error >= T104_ERR_SW_LENGTH && error <= T104_ERR_SW_UNKNOWN);
}

/*
 * Rule 12. Some applets say 9000 to any SELECT, so a card that refuses its info must show that it
 * is ours. Ours refuses to open a channel without a point as too short, and that changes nothing.
 */
static enum t104_error
confirm_applet(struct link *link, enum t104_error refusal)
{
	const uint8_t no_point = 0;
	const struct command open = { CLA_PLAIN, INS_OPEN_CHANNEL, .data = &no_point, .len = 1 };
	struct answer answer;
	enum t104_error error;

	/* The refusal may have come from a card that lost its power, and its selection with it. */
	if (link->applet != APPLET_MANAGEMENT && (error = link_select_anew(link)) != T104_OK)
		return error;
	if ((error = link_ask(link, &open, &answer)) != T104_OK)
		return error;
	if (exchange_is_unclear(answer.sw))
		return link_lose_contact(link, T104_ERR_TRANSMIT);
	error = t104_error_from_sw(answer.sw);
	if (error == T104_ERR_SW_LENGTH && error != refusal)
		return refusal;
	return link_lose_contact(link, T104_ERR_NOT_T104);
}

enum t104_error
link_identify(struct link *link, struct t104_info *info)
{
	enum t104_error error = link_read_plain_info(link, info);

	if (!link_knows_key(link) && info_refused(error))
		error = confirm_applet(link, error);
	if (error != T104_ERR_SW_CLASS)
		return error;
	/* Some readers keep their field on when told to cut the power. */
	if ((error = reset_and_read(link, true, info)) == T104_ERR_SW_CLASS)
		error = reset_and_read(link, false, info);
	if (error == T104_OK)
		link->after_reset = CHANNEL_ENDS;
	if (error != T104_ERR_SW_CLASS)
		return error;
	link->after_reset = CHANNEL_LASTS;
	return link_lose_contact(link, T104_ERR_STALE_CHANNEL);
}

enum t104_error
link_select_management(struct link *link)
{
	struct t104_info info;
	enum t104_error error;

	if (link->applet == APPLET_MANAGEMENT)
		return T104_OK;
	/* The last channel never worked, so this may be another card. */
	if (link->key_assumed && link->after_reset != CHANNEL_LASTS) {
		error = link_identify(link, &info);
		return error == T104_ERR_STALE_CHANNEL ? link_select_anew(link) : error;
	}
	/* Before the first channel, the key has only just been read. */
	if (link->agreements == 0 && link_knows_key(link)) {
		if ((error = link_select_anew(link)) != T104_OK)
			return error;
	} else if ((error = link_read_plain_info(link, &info)) != T104_ERR_SW_CLASS) {
		return error;
	}
	/* Only the card that we know can answer on a channel agreed with its key. */
	link->key_assumed = true;
	return T104_OK;
}

void
link_suspend_channel(struct link *link)
{
	if (link->channel.firmware != T104_FIRMWARE_PUBLISHED)
		return;
	link->suspended = link->channel;
	link->channel.key = NULL;
}

void
link_resume_channel(struct link *link)
{
	if (link->suspended.key != NULL && link_select_anew(link) == T104_OK)
		link->channel = link->suspended;
	else
		a03_close(&link->suspended);
	link->suspended = (struct a03_session){ 0 };
}
