/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Ways to differ from the vendor's published management applet, and from the usual card manager. */
#ifndef SIM_CARDS_READING_H
#define SIM_CARDS_READING_H

#include "common/cursor.h"

enum reading {
	READING_GUIDE,
	/* These vary the guide's card, and imply it. */
	READING_GUIDE_FORM,
	READING_ROLE_REFUSAL,
	READING_FLAT_INFO,
	READING_MANAGER_CODE,
	READING_UNCOUNTED_BARE,
	READING_BAD_MAC_6982,
	READING_BAD_MAC_ENDS_CHANNEL,
	READING_INHERIT_LOGIN,
	/* These vary the published card. */
	READING_MAC_ON_ERRORS,
	READING_LASTING_CHANNEL,
	/* These vary either card. */
	READING_EMPTY_ACCESS,
	READING_GP_SECOND_KEYS,
	READING_GP_KEEPS_KEYS,
	READING_GP_OLD_STATUS,
	READING_GP_CUT_LIST,
	READING_GP_SHORT_BLOCKS,
	READING_GP_LOAD_6438,
	READING_GP_FAILING_INSTALL,
	READING_GP_NEWER_API,
	READING_COUNT
};

const char *reading_name(enum reading reading);
/* Names separated by commas or spaces. */
bool readings_parse(struct cursor names, bool readings[READING_COUNT]);
/* False, with the reason in why, if they belong to different cards. */
bool readings_agree(const bool readings[READING_COUNT], struct writer *why);

#endif
