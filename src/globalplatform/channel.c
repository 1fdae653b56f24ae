/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "globalplatform/channel.h"

#include "reader/exchange.h"

enum { CLA_GP = 0x80, CLA_SECURE = 0x84 };
enum { SCP03_LONG_MACS = 0x01, SCP03_ANSWER_SECURITY = 0x60, SCP03_COUNTER_LEN = 3 };

enum gp_error
gp_check_opensc(struct gp_channel *channel, int error)
{
	channel->opensc_error = error;
	return error == SC_SUCCESS ? GP_OK : GP_ERR_OPENSC;
}

enum gp_error
gp_send_plain(struct gp_channel *channel, const struct command *command, unsigned int flags,
    struct answer *answer)
{
	/* The card's driver may have a secure messaging of its own for the same class. */
	const int error =
	    exchange_apdu(channel->card, command, flags | EXCHANGE_PAST_HOOKS, answer);

	channel->ins = command->ins;
	channel->p1 = command->p1;
	channel->sw = answer->sw;
	return gp_check_opensc(channel, error);
}

static enum gp_error
read_greeting(struct gp_channel *channel, struct cursor answer)
{
	uint8_t protocol;
	uint8_t options = 0;

	cursor_copy(&answer, channel->diversification, SCP03_KDD_LEN);
	channel->key_version = cursor_u8(&answer);
	if ((protocol = cursor_u8(&answer)) == GP_SCP03)
		options = cursor_u8(&answer);
	cursor_copy(&answer, channel->card_challenge, GP_CHALLENGE_LEN);
	cursor_copy(&answer, channel->card_cryptogram, GP_MAC_LEN);
	if (answer.failed)
		return GP_ERR_BAD_ANSWER;
	if ((protocol != GP_SCP02 && protocol != GP_SCP03) || (options & SCP03_LONG_MACS) != 0)
		return GP_ERR_PROTOCOL;
	channel->protocol = (enum gp_protocol)protocol;
	channel->secures_answers = (options & SCP03_ANSWER_SECURITY) == SCP03_ANSWER_SECURITY;
	if (protocol == GP_SCP03 && answer.left == SCP03_COUNTER_LEN)
		return GP_OK;
	return answer.left == 0 ? GP_OK : GP_ERR_BAD_ANSWER;
}

enum gp_error
gp_initialize(struct gp_channel *channel, uint8_t key_version)
{
	const struct command initialize = { CLA_GP, GP_INITIALIZE_UPDATE, key_version, 0,
		channel->host_challenge, GP_CHALLENGE_LEN, ANSWER_MAX };
	struct answer answer;
	enum gp_error error;

	*channel = (struct gp_channel){ .card = channel->card };
	if (!crypto_random(channel->host_challenge, GP_CHALLENGE_LEN))
		return gp_check_opensc(channel, SC_ERROR_SM_RAND_FAILED);
	if ((error = gp_send_plain(channel, &initialize, 0, &answer)) != GP_OK)
		return error;
	return answer.sw == SW_OK ? read_greeting(channel, answer_cursor(&answer)) : GP_ERR_REFUSED;
}

static bool
start_session(struct gp_channel *channel)
{
	struct domain_keys *const keys = &channel->keys;

	if (!keys_for_card(keys, channel->diversification))
		return false;
	if (channel->protocol == GP_SCP02)
		return scp02_start(&channel->scp02, keys->key[KEY_ENC], keys->key[KEY_MAC],
		    keys->key[KEY_DEK], channel->host_challenge, channel->card_challenge);
	return scp03_start(&channel->scp03, cursor_over(keys->key[KEY_ENC], keys->len),
	    cursor_over(keys->key[KEY_MAC], keys->len), channel->host_challenge,
	    channel->card_challenge);
}

enum gp_error
gp_try_keys(struct gp_channel *channel, const struct domain_keys *keys)
{
	const bool scp02 = channel->protocol == GP_SCP02;
	const uint8_t *const expected =
	    scp02 ? channel->scp02.card_cryptogram : channel->scp03.card_cryptogram;

	if (scp02 && keys->len != SCP02_KEY_LEN)
		return GP_ERR_WRONG_KEYS;
	channel->keys = *keys;
	if (!start_session(channel))
		return gp_check_opensc(channel, SC_ERROR_SM_NO_SESSION_KEYS);
	return crypto_equal(expected, channel->card_cryptogram, GP_MAC_LEN) ? GP_OK :
									      GP_ERR_WRONG_KEYS;
}

enum gp_error
gp_authenticate(struct gp_channel *channel, uint8_t level)
{
	const uint8_t *const cryptogram = channel->protocol == GP_SCP02 ?
	    channel->scp02.host_cryptogram :
	    channel->scp03.host_cryptogram;
	const struct command authenticate = { CLA_SECURE, GP_EXTERNAL_AUTHENTICATE, level, 0,
		cryptogram, GP_MAC_LEN };
	struct answer answer;
	const enum gp_error error = gp_demand(channel, authenticate, &answer);

	if (error == GP_OK)
		channel->scp02.level = channel->scp03.level = level;
	return error;
}

static bool
wrap(struct gp_channel *channel, const struct command *command, struct writer *out)
{
	const uint8_t header[] = { CLA_SECURE, command->ins, command->p1, command->p2 };
	const struct cursor data = cursor_over(command->data, command->len);

	return channel->protocol == GP_SCP02 ?
	    scp02_wrap_command(&channel->scp02, header, data, out) :
	    scp03_wrap_command(&channel->scp03, header, data, out);
}

static enum gp_error
unwrap(const struct gp_channel *channel, struct answer *answer)
{
	const struct answer raw = *answer;
	struct writer plain = writer_over(answer->data, sizeof(answer->data));
	const bool ok = scp03_unwrap_answer(&channel->scp03, answer_cursor(&raw), &plain);

	answer->len = ok ? plain.len : 0;
	answer->sw = ok ? raw.sw : 0;
	return ok ? GP_OK : GP_ERR_BAD_MAC;
}

enum gp_error
gp_exchange(struct gp_channel *channel, struct command command, struct answer *answer)
{
	uint8_t buffer[COMMAND_MAX];
	struct writer wrapped = writer_over(buffer, sizeof(buffer));
	enum gp_error error;

	*answer = (struct answer){ 0 };
	if (!wrap(channel, &command, &wrapped))
		return gp_check_opensc(channel, SC_ERROR_SM_ENCRYPT_FAILED);
	command.cla = CLA_SECURE;
	command.data = buffer;
	command.len = wrapped.len;
	if ((error = gp_send_plain(channel, &command, 0, answer)) != GP_OK)
		return error;
	if (channel->protocol == GP_SCP02 || (channel->scp03.level & GP_R_MAC) == 0)
		return GP_OK;
	if (answer->sw == SW_OK)
		return unwrap(channel, answer);
	answer->len = 0;
	return GP_OK;
}

enum gp_error
gp_demand(struct gp_channel *channel, struct command command, struct answer *answer)
{
	const enum gp_error error = gp_exchange(channel, command, answer);

	return error == GP_OK && answer->sw != SW_OK ? GP_ERR_REFUSED : error;
}

bool
gp_found_nothing(const struct gp_channel *channel)
{
	return channel->sw == GP_SW_NOT_FOUND || channel->sw == GP_SW_NO_FILE;
}
