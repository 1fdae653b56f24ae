/* Finds the name that a mistyped word was meant to be. */
#ifndef CLI_SPELLING_H
#define CLI_SPELLING_H

#include "common/cursor.h"

struct guess {
	struct cursor typed;
	const char *best; /* NULL while nothing is close */
	size_t distance;
};

/* Keeps the meaning if this spelling of it is the closest so far. The first of equals wins. */
void guess_consider(struct guess *guess, const char *spelling, const char *meaning);

#endif
