/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* One visit to a card's manager: a transaction, the keys that may fit, and the channel. */
#ifndef ISSUER_LOADER_SESSION_H
#define ISSUER_LOADER_SESSION_H

#include "money/issuer/loader/loader.h"

enum session_keys { KEYS_TEST, KEYS_DERIVED, KEYS_GIVEN, KEYS_COUNT };

/* It lives in a secret. A function that returns false has filled in *error. */
struct session {
	struct loader *loader;
	struct wallet *wallet;
	sc_card_t *card;
	struct failure *error;
	bool changed;
	struct gp_manager manager;
	struct gp_channel channel;
	struct domain_keys derived; /* empty without the issuer's key */
	enum session_keys keys;     /* those that fit */
};

/* Runs the job in one transaction, so that no other program comes between a check and its act. */
bool session_run(struct loader *loader, struct wallet *wallet,
    bool (*job)(struct session *session, void *context), void *context, bool *changed,
    struct failure *error);
/* Selects the card manager. */
bool session_select(struct session *session);
/* Selects it and authenticates, with one INITIALIZE UPDATE. */
bool session_open(struct session *session);
/* Call it before the keys may change, since what is remembered of them would then mislead. */
void session_forget_keys(const struct session *session);
/* Takes over a result of src/globalplatform. True for GP_OK. */
bool session_check(const struct session *session, enum gp_error result);

#endif
