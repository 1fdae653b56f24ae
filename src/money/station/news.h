/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * What the office tells the others. Each news names all that it follows, so that a station takes
 * only what builds on its own, and an office notices what it has forgotten.
 */
#ifndef STATION_NEWS_H
#define STATION_NEWS_H

#include "money/station/folder.h"

struct news {
	struct secret *text; /* NULL if there is none */
	struct cursor body;  /* the lines that its tags cover */
	char id[DIGEST_TEXT_LEN + 1];
};

/* Reads news, and does not check its tags. Free it whatever comes of this. */
bool news_read(struct news *news, const char *path, struct failure *error);
/* The same for a station's own, which it may lack. */
bool news_read_own(struct news *news, const struct station *station, struct failure *error);
void news_free(struct news *news);
bool news_has_tag(const struct news *news, const struct station *station);
uint32_t news_number(const struct news *news);
/* Says whether it is the news with this id, or follows that. */
bool news_includes(const struct news *news, const char *id);

/*
 * Makes the office's news anew if anything has changed. It also follows the other, if one is given.
 */
bool news_publish(const struct station *office, const struct news *other, struct failure *error);
/* Gives a till or a desk this news: its blocklist, its revocations, and the file itself. */
bool news_apply(const struct news *news, struct station *station, struct failure *error);
/*
 * Has an office take over what it lacks of this news, and stop closing until a person has looked.
 */
bool news_take_over(const struct news *news, struct station *office, struct failure *error);

#endif
