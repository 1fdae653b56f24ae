/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/cards/reading.h"

#include "common/text.h"

const char *
reading_name(enum reading reading)
{
	static const char *const names[READING_COUNT] = { "guide", "guide-form", "role-refusal",
		"flat-info", "manager-code", "uncounted-bare", "bad-mac-6982",
		"bad-mac-ends-channel", "inherit-login", "mac-on-errors", "lasting-channel",
		"empty-access", "gp-second-keys", "gp-keeps-keys", "gp-old-status", "gp-cut-list",
		"gp-short-blocks", "gp-load-6438", "gp-failing-install", "gp-newer-api" };

	return names[reading];
}

bool
readings_parse(struct cursor names, bool readings[READING_COUNT])
{
	while (names.left > 0) {
		const struct cursor name = text_split(&names, ", ");
		enum reading reading = READING_GUIDE;

		if (name.left == 0)
			continue;
		while (!text_is(name, reading_name(reading)))
			if (++reading == READING_COUNT)
				return false;
		readings[reading] = true;
		if (reading < READING_MAC_ON_ERRORS)
			readings[READING_GUIDE] = true;
	}
	return true;
}

bool
readings_agree(const bool readings[READING_COUNT], struct writer *why)
{
	for (enum reading reading = READING_MAC_ON_ERRORS; reading < READING_EMPTY_ACCESS;
	     reading++) {
		if (readings[READING_GUIDE] && readings[reading]) {
			writer_printf(why,
			    "%s is a reading of the published card, but any other reading, "
			    "or a card file of version 1, gives the guide's card",
			    reading_name(reading));
			return false;
		}
	}
	return true;
}
