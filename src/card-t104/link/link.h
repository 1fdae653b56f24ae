/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The link to one card: which card and applet are at the other end, and the secure channel. It
 * knows nothing of PINs or money. Call these inside a transaction.
 */
#ifndef T104_LINK_H
#define T104_LINK_H

#include "card-t104/protocol/candidates.h"
#include "card-t104/protocol/challenge.h"
#include "card-t104/protocol/commands.h"
#include "card-t104/protocol/error.h"

/* What we last selected. Another process may have changed it since our last transaction. */
enum applet { APPLET_UNKNOWN, APPLET_MANAGEMENT, APPLET_CALLERS, APPLET_OTHER };

/* What a reset does to an open channel. The chip has a battery, so it may do nothing. */
enum after_reset { AFTER_RESET_UNKNOWN, CHANNEL_ENDS, CHANNEL_LASTS };

/* The layers above read this, and change it only through the functions below. */
struct link {
	sc_card_t *card;
	struct t104_identity
	    identity; /* another applet may give the serial before the key is read */
	enum applet applet;
	struct answer selection; /* of the caller's applet, until anything else is sent */
	struct a03_session channel;
	struct a03_session suspended;
	uint64_t agreements; /* names the channel, so that a login can tell if it is the same */
	uint64_t challenge;  /* the last agreement that was a verifier's, or 0 */
	bool key_assumed;    /* the card would not show its key, and no MAC has proved it since */
	enum after_reset after_reset;
	bool gone;
};

/* link.c */
/* Sends one APDU, once. CLA 84 travels enveloped. The status word is for the caller to judge. */
enum t104_error link_send(struct link *link, const struct command *command, struct answer *out);
/* The same for a plain command that changes nothing, so that it may be asked again. */
enum t104_error link_ask(struct link *link, const struct command *question, struct answer *out);
/* Sends an envelope that someone else has made, once, under the header of this command. */
enum t104_error link_send_sealed(
    struct link *link, struct command header, struct cursor envelope, struct answer *out);
/* These wrap a command and unwrap its answer. The sealed command points into the buffer. */
enum t104_error link_seal(struct link *link, const struct command *plain,
    uint8_t buffer[A03_ENVELOPE_MAX], struct command *sealed);
enum t104_error link_unseal(struct link *link, const struct answer *sealed, struct answer *plain);
/* Leaves the management applet for another. After T104_OK the card has said a clear yes or no. */
enum t104_error link_select_applet(
    struct link *link, const struct command *select, struct answer *out);
enum t104_error link_reset(struct link *link, bool cold);
void link_drop_channel(struct link *link);
/* Forgets the channel and the selection, so that the next command starts from SELECT. */
void link_start_over(struct link *link);
/* The same, after an error, which it hands back. */
enum t104_error link_lose_contact(struct link *link, enum t104_error error);
/* Notes that the card follows the guide, after a WHOAMI of 01. */
void link_note_guide_card(struct link *link);

/* identify.c. Each checks that this is still the same card. */
bool link_knows_key(const struct link *link);
/* Takes the serial that another applet gives. The key, once it is read, must fit it. */
void link_adopt_serial(struct link *link, const char serial[T104_SERIAL_LEN + 1]);
enum t104_error link_adopt_info(struct link *link, struct cursor answer, struct t104_info *info);
/* Reads the info in the clear. With a channel open, the published code gives T104_ERR_SW_CLASS. */
enum t104_error link_read_plain_info(struct link *link, struct t104_info *info);
/* The same, with a reset if it takes one. T104_ERR_STALE_CHANNEL if no reset helps. */
enum t104_error link_identify(struct link *link, struct t104_info *info);
/* Selects the management applet, and forgets any channel. */
enum t104_error link_select_anew(struct link *link);
/* Selects it for a key agreement, which can take the place of that reset. */
enum t104_error link_select_management(struct link *link);

/*
 * Puts the channel aside, if this card keeps one while another applet is selected.
 * link_resume_channel must follow in the same transaction.
 */
void link_suspend_channel(struct link *link);
/* Selects the management applet, and goes on with that channel. If it fails, a new one will do. */
void link_resume_channel(struct link *link);

/* channel.c */
/* Opens a channel, unless there is one that can still be used. */
enum t104_error channel_need(struct link *link);
/* Reads on the present channel and no other. It succeeds only with an answer under the MAC. */
enum t104_error channel_read_here(
    struct link *link, const struct command *read, struct answer *out);
/* The same, on whichever channel works. Rule 6. */
enum t104_error channel_read(struct link *link, const struct command *read, struct answer *out);
/* Reads the info: in the clear if the card allows that, and otherwise enveloped. */
enum t104_error channel_read_info(struct link *link, struct t104_info *info);
/* Sends a harmless read that every card refuses, and counts like any other command. */
enum t104_error channel_draw_refusal(struct link *link, struct answer *out);
/* Tries on a new channel whether the card counts bare answers the other way. True if it does. */
bool channel_relearn_counting(struct link *link);

/*
 * For a card that will not show its key: opens one channel, and tries these keys on it. Only the
 * key under which the card answers is adopted. T104_ERR_STALE_CHANNEL if there is none.
 */
enum t104_error channel_find_key(
    struct link *link, const struct candidates *candidates, struct t104_info *info);

/* Opens a verifier's channel in place of ours, and has the card answer WHOAMI on it. */
enum t104_error channel_answer(
    struct link *link, const struct challenge *challenge, uint8_t answer[CHALLENGE_ANSWER_LEN]);

/* probe.c */
/* Finds out the card's readings. It needs a channel that works, and ends that channel. */
enum t104_error link_probe(struct link *link, struct t104_readings *readings);

#endif
