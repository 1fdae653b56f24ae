/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The side of the challenge that has no card. */
#ifndef TOOL_VERIFIER_H
#define TOOL_VERIFIER_H

#include "card-t104/protocol/challenge.h"

enum { CHALLENGE_ROLES = 2 };

/* What only the verifier and the card can know. The answer depends on the card's role. */
struct challenge_secret {
	uint8_t answers[CHALLENGE_ROLES][CHALLENGE_ANSWER_LEN];
	struct a03_codes codes;
};

enum t104_error challenge_make(const uint8_t card_key[T104_KEY_LEN], struct challenge *challenge,
    struct challenge_secret *secret);

#endif
