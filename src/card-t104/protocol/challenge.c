/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "card-t104/protocol/challenge.h"

#include "common/crypto.h"
#include "common/text.h"

bool
challenge_take_answer(struct cursor envelope, uint8_t answer[CHALLENGE_ANSWER_LEN])
{
	const bool fits = envelope.left == CHALLENGE_BODY_LEN;

	(void)cursor_take(&envelope, AES_BLOCK_LEN);
	cursor_copy(&envelope, answer, CHALLENGE_ANSWER_LEN);
	return fits;
}

enum t104_error
challenge_parse(struct cursor text, struct challenge *challenge)
{
	if (!text_to_exact_bytes(text, (uint8_t *)challenge, K1_POINT_LEN + CHALLENGE_BODY_LEN) ||
	    !k1_is_point(challenge->point))
		return T104_ERR_CHALLENGE;
	return T104_OK;
}
