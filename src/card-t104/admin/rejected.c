/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Only digests are kept, because a mistyped PIN is close to the real one. If the answer to the last
 * PIN is not known, a list's mark is the card's tries before it.
 */
#include "card-t104/admin/rejected.h"

#include "common/digests.h"

_Static_assert((int)DIGESTS_MAX == T104_TRIES_MAX, "a full list is one from before a good login");

static struct digests_address
address_of(const struct t104_identity *card, unsigned int store)
{
	static const struct ram_notes files = { "t104", ".rejected" };

	return (struct digests_address){ &files, card->serial, store };
}

enum t104_error
rejected_check(const struct t104_identity *card, struct cursor pin)
{
	bool found = false;

	for (unsigned int store = 0; store < DIGEST_STORES && !found; store++)
		if (!digests_search(address_of(card, store), pin, &found))
			return T104_ERR_MEMORY;
	return found ? T104_ERR_PIN_REPEATED : T104_OK;
}

void
rejected_note(const struct t104_identity *card, struct cursor pin, uint8_t tries_before)
{
	for (unsigned int store = 0; store < DIGEST_STORES; store++)
		if (digests_add(address_of(card, store), pin, tries_before))
			return;
}

/* Keeps the PIN that is in doubt only if the tries have fallen. */
static void
settle(struct digests_address at, uint8_t tries)
{
	struct digests list = digests_load(at);

	if (list.mark == 0 || list.count == 0)
		return;
	if (tries >= list.mark)
		list.count--;
	list.mark = 0;
	(void)digests_save(at, &list);
}

void
rejected_update(const struct t104_identity *card, uint8_t tries)
{
	for (unsigned int store = 0; store < DIGEST_STORES; store++) {
		if (tries == T104_TRIES_MAX)
			(void)digests_save(address_of(card, store), &(struct digests){ 0 });
		else
			settle(address_of(card, store), tries);
	}
}
