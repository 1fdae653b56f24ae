/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Giving up the PC/SC handle without forgetting the card. */
#include "card-t104/api/device.h"
#include "reader/retry.h"

void
t104_release_handle(sc_card_t *card)
{
	(void)card->reader->ops->disconnect(card->reader);
}

/*
 * The channel is kept, since a new one would redraw the screen. If the power was cut meanwhile,
 * the next command finds that out, as it does when another program has used the card.
 */
enum t104_error
t104_regain_handle(sc_card_t *card)
{
	const enum t104_error error = t104_error_from_opensc(retry_connect_reader(card->reader));

	return error == T104_OK ? T104_OK : link_lose_contact(&device_of(card)->link, error);
}
