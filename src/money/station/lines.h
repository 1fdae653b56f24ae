/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The text files of stations and sticks: lines of the form name=value, which tags may follow. */
#ifndef STATION_LINES_H
#define STATION_LINES_H

#include "money/station/station.h"

#include <stdio.h>

/* Reads such a file, which must be a plain one. The caller frees the text. */
bool lines_read(const char *path, struct secret **text, struct failure *error);
/* Moves on to the next line with this name. */
bool lines_next(struct cursor *text, const char *name, struct cursor *value);
/* These give the first such line's value, or else nothing and 0. */
struct cursor lines_value(struct cursor text, const char *name);
uint32_t lines_number(struct cursor text, const char *name);
/* Takes a number off the start of a value. */
uint32_t line_number(struct cursor *value);
/* Copies as much as fits, as a string. */
void line_copy(struct cursor value, char *text, size_t size);

/* Gives the lines before the first tag. */
struct cursor lines_body(struct cursor text);
/* Says whether they have a good tag for the station with this number. */
bool lines_have_tag(struct cursor text, const struct t104_keys *keys, uint8_t number);
/* Gives a short name for some bytes: the start of their SHA-256. False without memory. */
bool digest_text(struct cursor bytes, char digest[DIGEST_TEXT_LEN + 1]);

/* Lines that are being printed. Either lines_save or lines_free must follow lines_begin. */
struct lines {
	FILE *out;
	char *text;
	size_t len;
	bool failed;
};

bool lines_begin(struct lines *lines, struct failure *error);
/* Gives them as they stand, until more are printed. */
struct cursor lines_text(struct lines *lines);
void lines_add_tag(struct lines *lines, const struct t104_keys *keys, uint8_t number);
bool lines_save(struct lines *lines, const char *path, struct failure *error);
void lines_free(struct lines *lines);
/* Replaces a file, whole or not at all. */
bool text_save(struct cursor text, const char *path, struct failure *error);

#endif
