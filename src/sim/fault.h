/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The air between a reader and a virtual card, and what can go wrong in it. */
#ifndef SIM_FAULT_H
#define SIM_FAULT_H

#include "sim/cards/card.h"

enum fault_kind {
	FAULT_NONE,
	/* The card does not see the command. */
	FAULT_LOSE_COMMAND,
	FAULT_PULL,
	FAULT_REFUSE,
	FAULT_EMPTY_COMMAND,
	/* The card sees it under other circumstances. */
	FAULT_RESET,
	FAULT_FLIP_COMMAND,
	FAULT_BAD_PADDING,
	FAULT_PULL_BEFORE_SCREEN,
	/* The card acts on it. */
	FAULT_LOSE_ANSWER,
	FAULT_PULL_AFTER,
	FAULT_FLIP,
	FAULT_CUT,
	FAULT_STRIP_MAC,
	FAULT_REPLAY,
	FAULT_STATUS,
	FAULT_ANSWER,
	FAULT_EMPTY,
	FAULT_COUNT
};

enum { ANSWERS_KEPT = 8 };

struct fault {
	enum fault_kind kind;
	BLOB(REPLY_MAX) answer;  /* for refuse, status and answer */
	uint64_t back;           /* for replay: 1 is the answer before */
	BLOB(AID_MAX + 5) match; /* only commands that start so are counted */
	uint64_t skip, times;
};

struct air {
	bool t0;
	struct fault fault;
	BLOB(REPLY_MAX) answers[ANSWERS_KEPT];
	size_t answered;
	uint32_t faults_fired;
};

enum delivery { DELIVERED, LOST, PULLED };

const char *fault_name(enum fault_kind kind);
/* KIND or KIND=VALUE. */
bool fault_parse(struct cursor text, struct fault *fault);
/* *fired is the fault that struck this APDU, if any. */
enum delivery air_carry(struct air *air, struct card *card, struct cursor command,
    struct writer *reply, enum fault_kind *fired);

#endif
