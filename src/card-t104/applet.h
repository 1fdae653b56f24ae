/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * For code that talks to another applet on the card, such as a wallet. Its commands go through the
 * driver, which must know when the management applet is no longer selected, and when the card left.
 */
#ifndef T104_APPLET_H
#define T104_APPLET_H

#include "card-t104/protocol/candidates.h"
#include "card-t104/t104.h"

/* The driver with a program's own hooks. They may be NULL, and run inside a transaction. */
struct t104_driver {
	struct sc_card_driver opensc;
	/*
	 * Asks another applet first, at connect. If it gives the card's serial, the management
	 * applet is not asked, so there is no reset, and the key and version are unknown until a
	 * call needs them.
	 */
	bool (*name_card)(sc_card_t *card, char serial[T104_SERIAL_LEN + 1]);
	/*
	 * For a card whose channel outlasts a reset, and which so will not show its key. It may set
	 * the likeliest serial, and add keys. False forbids the key agreement that trying keys
	 * takes.
	 */
	bool (*suggest_keys)(sc_card_t *card, struct candidates *candidates);
};

extern struct sc_card_operations t104_operations;

#define T104_OPENSC_DRIVER                                                                         \
	{                                                                                          \
		.name = "ThothTrust " T104_NAME, .short_name = "t104", .ops = &t104_operations     \
	}

/*
 * Begins a transaction. After T104_OK, t104_end must follow. The calls of t104.h may come between.
 */
enum t104_error t104_begin(sc_card_t *card);
void t104_end(sc_card_t *card);
/* Counts the key agreements on this connection. Each has put a code on the screen. */
uint64_t t104_agreements(const sc_card_t *card);
/* True if the last was a challenge, whose code a verifier may ask for. */
bool t104_code_is_wanted(const sc_card_t *card);

/* The rest need a transaction. */
/* Ends the card's login, and forgets the channel and the selection. */
void t104_step_aside(sc_card_t *card);
/* Steps aside, and sends this SELECT. After T104_OK the card has said a clear yes or no. */
enum t104_error t104_select(sc_card_t *card, const struct command *select, struct answer *out);
/* True if t104_select succeeded, and nothing has gone wrong since. */
bool t104_is_selected(const sc_card_t *card);
/* The answer to that SELECT, or NULL if the card has been sent anything since. */
const struct answer *t104_select_answer(const sc_card_t *card);
/* After a mishap, checks that this is still the same card. Otherwise it sends nothing. */
enum t104_error t104_recover(sc_card_t *card);

/* Sends one APDU, once. The status word is for the caller to judge. */
enum t104_error t104_send(sc_card_t *card, const struct command *command, struct answer *out);
/* The same for a command that changes nothing, so that it may be asked again. */
enum t104_error t104_ask(sc_card_t *card, const struct command *question, struct answer *out);

/*
 * Keeps the channel and its login through a visit to another applet, on a card that allows it.
 * t104_resume_channel must follow in the same transaction.
 */
void t104_suspend_channel(sc_card_t *card);
void t104_resume_channel(sc_card_t *card);

#endif
