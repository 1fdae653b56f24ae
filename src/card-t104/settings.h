/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The driver's settings; see t104.conf(5). */
#ifndef T104_SETTINGS_H
#define T104_SETTINGS_H

#include "card-t104/protocol/types.h"
#include "reader/conf.h"

/* A bad setting is an error only for the operations that need it. */
struct settings {
	scconf_context *conf; /* NULL if the file cannot be read, so every setting has its error */
	const char *application;
	char program[PATH_MAX]; /* the path of the running program, or "" */
	enum t104_pairing_mode pairing;
	enum t104_error pairing_error;
	struct t104_aid wallet_aid;
	enum t104_error wallet_aid_error;
	bool allow_last_try;
	bool any_container;
	bool vouched; /* the caller holds this card's key from before */
};

/* What the driver's block of opensc.conf may hold. */
const struct conf_block *settings_block(void);
/* Reads the settings for this context. A failure is kept in them, for the calls that it affects. */
void settings_load(sc_context_t *context, struct settings *settings);
void settings_close(struct settings *settings);
/* Gives the text of a setting that a layer above uses, or "" if it is not set. */
enum t104_error settings_find(
    const struct settings *settings, const char *name, const char **value);

#endif
