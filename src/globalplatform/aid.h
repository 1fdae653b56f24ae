/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The identifier of a package, an applet or a security domain. */
#ifndef GLOBALPLATFORM_AID_H
#define GLOBALPLATFORM_AID_H

#include "common/cursor.h"

enum { AID_LEN_MIN = 5, AID_LEN_MAX = 16 };

struct aid {
	uint8_t bytes[AID_LEN_MAX];
	size_t len;
};

struct aid_text {
	char text[2 * AID_LEN_MAX + 1];
};

/* These two give false, and an empty AID, for a length that no AID has. */
bool aid_set(struct aid *aid, struct cursor bytes);
bool aid_parse(struct aid *aid, struct cursor hex);
struct cursor aid_cursor(const struct aid *aid);
bool aid_equals(const struct aid *a, const struct aid *b);
bool aid_starts_with(const struct aid *aid, const struct aid *start);
/* True for the packages of the Java Card API. The kit's samples share their first five bytes. */
bool aid_is_java_card(const struct aid *aid);
struct aid_text aid_hex(const struct aid *aid);

#endif
