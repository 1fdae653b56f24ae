/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Parsers for the card's answers. Each refuses an answer that is cut short or runs over. */
#ifndef T104_PROTOCOL_PARSE_H
#define T104_PROTOCOL_PARSE_H

#include "card-t104/protocol/types.h"

enum t104_error t104_decode_info(struct cursor answer, struct t104_info *info);
/* Checks that the key is on the curve, and derives the serial. */
enum t104_error t104_decode_identity(const uint8_t key[T104_KEY_LEN], struct t104_identity *out);
enum t104_error t104_decode_byte(struct cursor answer, uint8_t max, uint8_t *value);
enum t104_error t104_decode_timeout(struct cursor answer, uint16_t *timeout);
enum t104_error t104_decode_occupancy(struct cursor answer, bool occupied[T104_CONTAINERS]);
enum t104_error t104_decode_container(struct cursor answer, struct t104_container *container);
void t104_encode_container(struct writer *out, const struct t104_aid *aid, bool granted);
/* Parses the data of a grant or revoke, in no other form than t104_encode_container writes. */
enum t104_error t104_decode_access(struct cursor data, struct t104_aid *aid);

#endif
