/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/spelling.h"

#include <ctype.h>
#include <string.h>

enum { WORD_MAX = 32, PREFIX_MIN = 3, LETTERS_PER_SLIP = 3, SLIPS_MAX = 2 };

static size_t
least(size_t a, size_t b)
{
	return a < b ? a : b;
}

static bool
same(uint8_t typed, char letter)
{
	return tolower(typed) == letter;
}

/* A slip is a letter that was added, left out, replaced, or swapped with its neighbour. */
static size_t
count_slips(struct cursor typed, const char *name, size_t len)
{
	size_t slips[WORD_MAX + 1][WORD_MAX + 1] = { 0 };

	for (size_t j = 0; j <= len; j++)
		slips[0][j] = j;
	for (size_t i = 1; i <= typed.left; i++) {
		slips[i][0] = i;
		for (size_t j = 1; j <= len; j++) {
			size_t best = slips[i - 1][j - 1] + !same(typed.next[i - 1], name[j - 1]);

			best = least(best, least(slips[i - 1][j], slips[i][j - 1]) + 1);
			if (i > 1 && j > 1 && same(typed.next[i - 1], name[j - 2]) &&
			    same(typed.next[i - 2], name[j - 1]))
				best = least(best, slips[i - 2][j - 2] + 1);
			slips[i][j] = best;
		}
	}
	return slips[typed.left][len];
}

bool
is_one_slip_from(struct cursor typed, const char *name)
{
	const size_t len = strlen(name);

	return typed.left <= WORD_MAX && len <= WORD_MAX && count_slips(typed, name, len) == 1;
}

void
guess_consider(struct guess *guess, const char *spelling, const char *meaning)
{
	const struct cursor typed = guess->typed;
	const size_t len = strlen(spelling);
	size_t distance;

	if (typed.left > WORD_MAX || len > WORD_MAX)
		return;
	distance = count_slips(typed, spelling, len);
	if (typed.left >= PREFIX_MIN && typed.left < len &&
	    cursor_equals(typed, spelling, typed.left))
		distance = 1;
	if (distance > least(len / LETTERS_PER_SLIP, SLIPS_MAX))
		return;
	if (guess->best == NULL || distance < guess->distance) {
		guess->best = meaning;
		guess->distance = distance;
	}
}
