/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The life of the secure channel: opened when first needed, kept, and renewed when it fails. */
#include "card-t104/link/link.h"
#include "card-t104/protocol/parse.h"

#include <string.h>

static enum t104_error
send_point(struct link *link, const uint8_t point[K1_POINT_LEN])
{
	const struct command open = { CLA_PLAIN, INS_OPEN_CHANNEL, .data = point,
		.len = K1_POINT_LEN };
	struct answer answer;
	enum t104_error error;

	link->agreements++;
	if ((error = link_send(link, &open, &answer)) != T104_OK)
		return error;
	return t104_error_from_sw(answer.sw);
}

static enum t104_error
send_key(struct link *link, EVP_PKEY *host_key)
{
	uint8_t point[K1_POINT_LEN];

	return host_key != NULL && k1_point(host_key, point) ? send_point(link, point) :
							       T104_ERR_MEMORY;
}

static enum t104_error
agree_keys(struct link *link)
{
	EVP_PKEY *const host_key = ec_generate(K1_CURVE);
	enum t104_error error = send_key(link, host_key);

	if (error == T104_OK)
		error = a03_agree(&link->channel, host_key, link->identity.key);
	EVP_PKEY_free(host_key);
	return error;
}

enum t104_error
channel_need(struct link *link)
{
	enum t104_error error;

	if (link->channel.key != NULL && !a03_worn_out(&link->channel))
		return T104_OK;
	link_drop_channel(link);
	if ((error = link_select_management(link)) == T104_OK)
		error = agree_keys(link);
	if (error != T104_OK)
		link_start_over(link);
	return error;
}

static enum t104_error
read_once(struct link *link, const struct command *read, struct answer *out)
{
	enum t104_error error;

	if ((error = link_send(link, read, out)) != T104_OK ||
	    (error = t104_error_from_sw(out->sw)) != T104_OK)
		return error;
	return out->authentic ? T104_OK : T104_ERR_NO_ANSWER;
}

enum t104_error
channel_read_here(struct link *link, const struct command *read, struct answer *out)
{
	struct a03_session *const channel = &link->channel;
	const struct a03_counters before = channel->counters;
	enum t104_error error = read_once(link, read, out);

	if (out->authentic || before.bare == 0 ||
	    (error != T104_ERR_SW_ENVELOPE && error != T104_ERR_SW_SECURITY))
		return error;
	/*
	 * Cards differ on whether a bare answer counts, and a login's answer is one. New keys would
	 * end that login and cost a second PIN, so try the other count on these keys first.
	 */
	channel->counters = before;
	channel->skips_bare = !channel->skips_bare;
	if ((error = read_once(link, read, out)) != T104_OK)
		channel->skips_bare = !channel->skips_bare;
	return error;
}

enum t104_error
channel_read(struct link *link, const struct command *read, struct answer *out)
{
	enum t104_error error = T104_OK;

	out->authentic = false;
	for (int attempt = 0; attempt < 2; attempt++) {
		if ((error = channel_need(link)) == T104_OK)
			error = channel_read_here(link, read, out);
		if (out->authentic || !t104_worth_retrying(error))
			break;
		link_start_over(link);
	}
	return error;
}

enum t104_error
channel_read_info(struct link *link, struct t104_info *info)
{
	const struct command read = { CLA_ENVELOPED, INS_READ, .p1 = READ_INFO };
	struct answer answer;
	enum t104_error error = link_read_plain_info(link, info);

	if (error != T104_ERR_SW_CLASS && t104_worth_retrying(error))
		error = link_read_plain_info(link, info);
	if (error != T104_ERR_SW_CLASS)
		return error;
	if ((error = channel_read(link, &read, &answer)) != T104_OK)
		return error;
	return link_adopt_info(link, answer_cursor(&answer), info);
}

/* Under a wrong key the card says 6FCD and counts nothing, so the next key starts afresh. */
static enum t104_error
try_key(
    struct link *link, EVP_PKEY *host_key, const uint8_t key[T104_KEY_LEN], struct t104_info *info)
{
	const struct command read = { CLA_ENVELOPED, INS_READ, .p1 = READ_INFO };
	struct answer answer;
	enum t104_error error;

	if ((error = a03_agree(&link->channel, host_key, key)) != T104_OK)
		return error;
	if ((error = read_once(link, &read, &answer)) != T104_OK)
		return error;
	if ((error = t104_decode_info(answer_cursor(&answer), info)) != T104_OK)
		return error;
	/* Otherwise a card that we have merely seen could pose as a paired one. */
	if (memcmp(info->key, key, T104_KEY_LEN) != 0)
		return T104_ERR_BAD_ANSWER;
	return link_adopt_info(link, answer_cursor(&answer), info);
}

static enum t104_error
try_keys(struct link *link, EVP_PKEY *host_key, const struct candidates *candidates,
    struct t104_info *info)
{
	enum t104_error error;

	if ((error = link_select_anew(link)) != T104_OK)
		return error;
	if ((error = send_key(link, host_key)) != T104_OK)
		return error;
	for (size_t i = 0; i < candidates->count; i++)
		if ((error = try_key(link, host_key, candidates->cards[i].key, info)) !=
		    T104_ERR_SW_ENVELOPE)
			return error;
	return T104_ERR_STALE_CHANNEL;
}

enum t104_error
channel_find_key(struct link *link, const struct candidates *candidates, struct t104_info *info)
{
	EVP_PKEY *host_key;
	enum t104_error error;

	if (candidates->count == 0)
		return link_lose_contact(link, T104_ERR_STALE_CHANNEL);
	host_key = ec_generate(K1_CURVE);
	error = try_keys(link, host_key, candidates, info);
	EVP_PKEY_free(host_key);
	return error == T104_OK ? T104_OK : link_lose_contact(link, error);
}

enum t104_error
channel_draw_refusal(struct link *link, struct answer *out)
{
	const struct command unknown_read = { CLA_ENVELOPED, INS_READ, .p1 = READ_NOTHING };

	return link_send(link, &unknown_read, out);
}

/* On a fresh channel: draws a bare answer, then sees if the MAC still fits. */
static enum t104_error
test_counting(struct link *link)
{
	struct answer answer;
	enum t104_error error;

	link_drop_channel(link);
	if ((error = channel_need(link)) != T104_OK)
		return error;
	if ((error = channel_draw_refusal(link, &answer)) != T104_OK)
		return error;
	if (link->channel.counters.bare != 1)
		return T104_ERR_BAD_ANSWER;
	return read_once(link, &read_tries, &answer);
}

bool
channel_relearn_counting(struct link *link)
{
	link->channel.skips_bare = !link->channel.skips_bare;
	if (test_counting(link) == T104_OK)
		return true;
	link->channel.skips_bare = !link->channel.skips_bare;
	link_start_over(link);
	return false;
}

/* Both headers are ours, so the card refuses an envelope that was made for any other command. */
enum t104_error
channel_answer(
    struct link *link, const struct challenge *challenge, uint8_t answer[CHALLENGE_ANSWER_LEN])
{
	const struct cursor body = cursor_over(challenge->body, sizeof(challenge->body));
	struct answer reply;
	enum t104_error error;

	if ((error = link_select_anew(link)) != T104_OK)
		return error;
	if ((error = send_point(link, challenge->point)) != T104_OK)
		return link_lose_contact(link, error);
	if ((error = link_send_sealed(link, whoami, body, &reply)) != T104_OK)
		return link_lose_contact(link, error);
	if (reply.sw == SW_ENVELOPE || reply.sw == SW_SECURITY)
		return T104_ERR_NOT_GENUINE;
	if (reply.sw != SW_OK)
		return link_lose_contact(link, t104_error_from_sw(reply.sw));
	link->challenge = link->agreements;
	return challenge_take_answer(answer_cursor(&reply), answer) ? T104_OK : T104_ERR_BAD_ANSWER;
}
