/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * What this user's computer remembers of a card manager, so that separate runs do not use up its
 * tries. It holds no secret: the card's last challenge and cryptogram, against which keys can be
 * tested before anything is sent.
 */
#ifndef ISSUER_LOADER_MEMORY_H
#define ISSUER_LOADER_MEMORY_H

#include "globalplatform/channel.h"

#include <limits.h>

struct memory {
	char path[PATH_MAX];   /* empty if the user has no state folder */
	unsigned int failures; /* in a row; 0 means that the greeting is known to be good */
	bool has_greeting;
	struct gp_channel greeting; /* only what INITIALIZE UPDATE set */
};

/* Reads a card's file. One that is missing or damaged remembers nothing. */
void memory_read(struct memory *memory, const char *serial);
/* Writes it, or removes it if it has nothing to say. It gives 0 or an errno value. */
int memory_write(const struct memory *memory);

#endif
