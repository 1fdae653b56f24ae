/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "tools/t104/verifier.h"

#include "card-t104/protocol/commands.h"
#include "common/crypto.h"

static enum t104_error
play_channel(
    struct a03_session *channel, struct challenge *challenge, struct challenge_secret *secret)
{
	const uint8_t header[] = { whoami.cla, whoami.ins, whoami.p1, whoami.p2 };
	struct writer body = writer_over(challenge->body, sizeof(challenge->body));
	enum t104_error error = a03_wrap(channel, header, cursor_over("", 0), &body);

	for (uint8_t role = ROLE_NONE; role < CHALLENGE_ROLES && error == T104_OK; role++) {
		uint8_t buffer[CHALLENGE_BODY_LEN];
		struct writer envelope = writer_over(buffer, sizeof(buffer));

		error = a03_foresee(channel, cursor_over(&role, 1), &envelope);
		(void)challenge_take_answer(
		    cursor_over(buffer, envelope.len), secret->answers[role]);
		crypto_wipe(buffer, sizeof(buffer));
	}
	return error != T104_OK ? error : a03_codes(channel, &secret->codes);
}

enum t104_error
challenge_make(const uint8_t card_key[T104_KEY_LEN], struct challenge *challenge,
    struct challenge_secret *secret)
{
	EVP_PKEY *const own_key = ec_generate(K1_CURVE);
	struct a03_session channel = { 0 };
	enum t104_error error = T104_ERR_NO_CURVE;

	if (own_key != NULL && k1_point(own_key, challenge->point))
		error = a03_agree(&channel, own_key, card_key);
	if (error == T104_OK)
		error = play_channel(&channel, challenge, secret);
	a03_close(&channel);
	EVP_PKEY_free(own_key);
	return error;
}
