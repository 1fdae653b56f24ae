/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* One line of the PIN log: all that is known about a card at one moment, and a checksum. */
#ifndef ISSUER_LOG_LINE_H
#define ISSUER_LOG_LINE_H

#include "money/issuer/known-card.h"

enum { LOG_LINE_MAX = 2048 };

struct log_line {
	struct cursor serial; /* may be empty if the key is known */
	struct cursor pins[PIN_ROLE_COUNT];
	struct known_card known; /* its PINs are only in the cursors above */
	bool imported;           /* copied from a row, not learned from the card */
};

enum log_line_result {
	LOG_LINE_WHOLE,
	LOG_LINE_TORN,    /* its writer never finished it, and so never acted on it */
	LOG_LINE_DAMAGED, /* it was whole once */
};

/* Writes a line and its end. It begins with "key=KEY " or, lacking a key, "serial=SERIAL ". */
void log_line_format(struct writer *out, const struct log_line *logged);
/* Reads a line, and decodes its PINs into pin_text. Fields of a later release are skipped. */
enum log_line_result log_line_parse(
    struct cursor line, struct writer *pin_text, struct log_line *logged);

#endif
