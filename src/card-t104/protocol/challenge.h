/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The challenge, by which a verifier elsewhere knows that the card is there. See docs/presence.md.
 */
#ifndef T104_PROTOCOL_CHALLENGE_H
#define T104_PROTOCOL_CHALLENGE_H

#include "card-t104/protocol/a03.h"

/* WHOAMI and its answer each take one block and the MAC. */
enum { CHALLENGE_BODY_LEN = 48, CHALLENGE_ANSWER_LEN = 16 };

struct challenge {
	uint8_t point[K1_POINT_LEN];
	uint8_t body[CHALLENGE_BODY_LEN];
};

/* Reads one in hex. The card does not check the point, and a bad one might give its key away. */
enum t104_error challenge_parse(struct cursor text, struct challenge *challenge);
/* Takes the answer from the card's envelope. False if that is not one for WHOAMI. */
bool challenge_take_answer(struct cursor envelope, uint8_t answer[CHALLENGE_ANSWER_LEN]);

#endif
