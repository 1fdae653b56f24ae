/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The virtual purse's tags. Each covers a label, a context that does not travel, and a body. */
#ifndef SIM_CARDS_PURSE_TAG_H
#define SIM_CARDS_PURSE_TAG_H

#include "common/cursor.h"

enum card_label {
	CARD_LABEL_RECEIPT = 0x10,
	CARD_LABEL_BEGUN = 0x11,
	CARD_LABEL_COMMIT = 0x12,
	CARD_LABEL_COMMITTED = 0x13,
	CARD_LABEL_DISPLAY = 0x14,
	CARD_LABEL_DISPLAYED = 0x15,
	CARD_LABEL_LOG = 0x16,
	CARD_LABEL_CIPHER_KEY = 0x20,
	CARD_LABEL_TAG_KEY = 0x21,
	CARD_LABEL_PUT = 0x22,
	CARD_LABEL_SEAL = 0x23,
};

/* The body is what out holds so far. If the tag cannot be made, out is emptied. */
bool card_tag_append(
    struct cursor key, enum card_label label, struct cursor context, struct writer *out);
/* Checks the tag that ends the data, and leaves only the body there. */
bool card_tag_strip(
    struct cursor key, enum card_label label, struct cursor context, struct cursor *data);

#endif
