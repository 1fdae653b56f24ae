/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The tool's side of src/money/issuer: it finds the card, offers pairing, and asks for PINs. */
#ifndef TOOL_LOGIN_H
#define TOOL_LOGIN_H

#include "money/issuer/issuer.h"
#include "tools/t104/tool.h"

struct login {
	struct cli *cli;
	struct secret *given[ISSUER_NEW_PIN + 1]; /* NULL for a PIN that is to be asked for */
};

/* Gives the callbacks that answer the issuer. They keep a pointer to the login. */
struct issuer_caller login_caller(struct login *login);
/* Reads a PIN from its option or its variable. *pin stays NULL if neither is given. */
enum outcome given_pin(struct cli *cli, enum issuer_pin which, struct secret **pin);
/* Changes the PIN, and finds the card first if need be. */
enum outcome change_pin(struct cli *cli);

#endif
