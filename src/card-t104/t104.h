/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The THETAKey T104 driver, as the front ends see it. Every safety rule is enforced behind this
 * header; docs/security.md lists them by the numbers that the comments use.
 *
 * Connect with sc_connect_card in a context from t104_open_context. Each call is one PC/SC
 * transaction. A context and its cards serve one thread at a time. To talk to another applet on
 * the card, see applet.h.
 */
#ifndef T104_H
#define T104_H

#include "card-t104/protocol/challenge.h"
#include "card-t104/protocol/error.h"
#include "card-t104/settings.h"
#include "common/secret.h"

struct sc_card_driver *t104_driver(void);
enum t104_error t104_open_context(const char *application, sc_context_t **context);
/* Reads the key, if connecting did not. The calls that send nothing rely on it. */
enum t104_error t104_read_key(sc_card_t *card);

/* These send nothing. */
const struct t104_identity *t104_identity(const sc_card_t *card);
const struct settings *t104_settings(const sc_card_t *card);
bool t104_logged_in(const sc_card_t *card);
bool t104_card_gone(const sc_card_t *card);
/* Rule 6. True if the card may have gone away logged in. T104_LOGIN_LEFT says so to a person. */
bool t104_login_left(const sc_card_t *card);
/* Gives the tries as last read on this connection. False if they have not been read. */
bool t104_known_tries(const sc_card_t *card, uint8_t *tries);
/* These lift rules 3 and 9 for this connection. */
void t104_allow_last_try(sc_card_t *card);
void t104_accept_unpaired(sc_card_t *card);
/* Counts the card as paired for this connection if it has this key, which the caller stored. */
void t104_vouch_for_key(sc_card_t *card, const uint8_t key[T104_KEY_LEN]);

/*
 * These give up the PC/SC handle and take it again. pcscd cycles a card's power, which wakes one
 * that switched itself off, only while nobody has a handle. In between, the driver keeps what it
 * knows and must send nothing, and the caller must see to it that the card is not replaced.
 */
void t104_release_handle(sc_card_t *card);
enum t104_error t104_regain_handle(sc_card_t *card);

/* Reads, which need no login. */
enum t104_error t104_read_info(sc_card_t *card, struct t104_info *info);
enum t104_error t104_read_tries(sc_card_t *card, uint8_t *tries);
enum t104_error t104_read_timeout(sc_card_t *card, uint16_t *timeout);
enum t104_error t104_read_occupancy(sc_card_t *card, bool occupied[T104_CONTAINERS]);
enum t104_error t104_read_container(sc_card_t *card, uint8_t index, struct t104_container *out);
enum t104_error t104_read_containers(sc_card_t *card, struct t104_container all[T104_CONTAINERS]);
/* Agrees fresh keys, which puts a new code on the screen and proves that the card has its key. */
enum t104_error t104_open_channel(sc_card_t *card);
/* The same, but T104_ERR_NOT_GENUINE tells a card that lacks its key from a poor contact. */
enum t104_error t104_prove_key(sc_card_t *card);
/* Carries a verifier's challenge to the card. Its code then stays on the screen. */
enum t104_error t104_answer_challenge(
    sc_card_t *card, const struct challenge *challenge, uint8_t answer[CHALLENGE_ANSWER_LEN]);
/* T104_OK if an applet with this AID has a container that can be granted, or would get one. */
enum t104_error t104_check_container(sc_card_t *card, const struct t104_aid *aid);
/* Finds out how the card behaves where the vendor's sources differ. It needs no PIN. */
enum t104_error t104_probe_readings(sc_card_t *card, struct t104_readings *readings);

/* Checks that this card could be sent a PIN now, so that nobody types one in vain. */
enum t104_error t104_check_login(sc_card_t *card);
enum t104_error t104_login(sc_card_t *card, struct cursor pin);
/* Tries the factory PIN. A card that has lost a try is not sent it: T104_ERR_NOT_NEW. */
enum t104_error t104_login_factory(sc_card_t *card);
/* Logs out, and has the card confirm it. The PIN is wiped even if the card does not. */
enum t104_error t104_logout(sc_card_t *card);
/* Logs out without confirmation, for a caller who could do nothing about a failure. */
void t104_leave(sc_card_t *card);
/* Changes the PIN. It needs no login, and leaves the caller logged in only if it was before. */
enum t104_error t104_change_pin(sc_card_t *card, struct cursor old_pin, struct cursor new_pin);

/* Settings, which need a login and succeed only when the card proves them. */
enum t104_error t104_set_timeout(sc_card_t *card, uint16_t timeout);
enum t104_error t104_set_wallet_access(sc_card_t *card, const struct t104_aid *aid, bool granted);
enum t104_error t104_cleanup(sc_card_t *card, uint8_t *freed);

enum t104_error t104_read_pairing(const sc_card_t *card, struct t104_pairing *pairing);
/* Checks that the rules of pairing let this card be sent a PIN. */
enum t104_error t104_check_pairing(const sc_card_t *card);
/* Pairs the card, if the code is the one that the current channel put on the screen. */
enum t104_error t104_pair(sc_card_t *card, struct cursor code);
/*
 * Puts a new code on the screen and asks for it. This alone holds the reader while it waits for a
 * person, so that no other program changes the code. ask must give up, with NULL, in time.
 */
enum t104_error t104_pair_by_asking(
    sc_card_t *card, struct secret *(*ask)(int seconds, void *context), void *context);
enum t104_error t104_unpair(struct cursor serial);
/* Has the card prove, on a fresh channel, that it holds a paired key. */
enum t104_error t104_verify_paired(sc_card_t *card);

#endif
