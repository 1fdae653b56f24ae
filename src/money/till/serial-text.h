/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Serials in a line of any text, as people write them and as spreadsheets spoil them. */
#ifndef TILL_SERIAL_TEXT_H
#define TILL_SERIAL_TEXT_H

#include "card-t104/protocol/types.h"

enum { SERIAL_FORMS_MAX = 3 };

/* A serial, and the digits that are left of it once a spreadsheet has taken it for a number. */
struct serial_forms {
	char forms[SERIAL_FORMS_MAX][T104_SERIAL_LEN + 1];
	size_t count;
	bool is_number;
};

/* What a line has, whichever card we look for. */
struct serial_survey {
	bool has_words;
	bool whole;             /* a word of 16 hex digits */
	bool plausible;         /* enough hex digits for a serial, perhaps in groups */
	struct cursor rounded;  /* the first number such as 1.23457E+15; empty if there is none */
	struct cursor mistyped; /* the first word that is nearly a serial */
};

/* The serial is in upper case. */
struct serial_forms serial_forms_of(const char *serial);
/* In either case, and whatever spaces or punctuation stand between the digits. */
bool serial_is_in(const struct serial_forms *serial, struct cursor line);
struct serial_survey serial_survey_of(struct cursor line);

#endif
