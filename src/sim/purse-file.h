/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The purse's lists in a card file: its tills, their revocations and the ring of receipts. */
#ifndef SIM_PURSE_FILE_H
#define SIM_PURSE_FILE_H

#include "sim/cards/purse-state.h"

void purse_file_write_lists(struct writer *out, const struct card_purse *purse);
/* False for a bad value, or a name that is none of theirs. */
bool purse_file_read_list(struct cursor name, struct cursor value, struct card_purse *purse);

#endif
