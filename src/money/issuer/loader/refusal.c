/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Why the card manager did not do it, and what would help. */
#include "money/issuer/loader/session.h"

#define RUN_AGAIN "Hold the card still and run the same command again."
#define MAKE_ROOM "Delete an applet that you can do without, and run the same command again."

enum { ANY = 0 };

/* The first row that fits is taken. */
static const struct {
	uint8_t ins;
	uint16_t sw;
	error_code code;
	const char *cause, *cure;
} refusals[] = {
	{ GP_INITIALIZE_UPDATE, 0x6982, T104_ERR_MANAGER_BLOCKED, "it is blocked for good", NULL },
	{ GP_INITIALIZE_UPDATE, 0x6983, T104_ERR_MANAGER_BLOCKED, "it is blocked for good", NULL },
	{ GP_EXTERNAL_AUTHENTICATE, ANY, T104_ERR_MANAGER_KEYS,
	    "the enc key fits, so the mac key is wrong or the command was spoiled", NULL },
	{ ANY, 0x6300, T104_ERR_TRANSMIT, "the reader may have lost the card", RUN_AGAIN },
	{ ANY, 0x6982, T104_ERR_MANAGER_REFUSED, "the secure channel broke", RUN_AGAIN },
	{ ANY, 0x6A84, T104_ERR_MANAGER_REFUSED, "the card has no room for it", MAKE_ROOM },
	{ GP_LOAD, ANY, T104_ERR_MANAGER_REFUSED,
	    "the package may import one that the card lacks, or use what the chip cannot do",
	    "Install what it imports first, or build it for Java Card 3.0.4." },
	{ GP_INSTALL, 0x6985, T104_ERR_MANAGER_REFUSED,
	    "its AID is taken, or the card allows no installing",
	    "See: t104-tool applets installed" },
	{ GP_INSTALL, ANY, T104_ERR_MANAGER_REFUSED,
	    "the applet may need more memory than is free, or what the chip cannot do",
	    "Run the same command again to finish, or take the package off with \"t104-tool applets delete\"." },
	{ GP_DELETE, 0x6985, T104_ERR_MANAGER_REFUSED, "something else on the card depends on it",
	    "Delete that first. See: t104-tool applets installed" },
	{ GP_PUT_KEY, ANY, T104_ERR_MANAGER_REFUSED,
	    "the dek key may be wrong, or the card may not take such keys",
	    "Run the same command again to see which keys it has. If you gave --card-keys, check its dek line." },
	{ ANY, ANY, T104_ERR_MANAGER_REFUSED, "the cause is not known", RUN_AGAIN },
};

static const char *
name_of(uint8_t ins)
{
	switch (ins) {
	case GP_GET_STATUS:
		return "to list its contents";
	case GP_LOAD:
		return "the package";
	case GP_INSTALL:
		return "to install it";
	case GP_DELETE:
		return "to delete it";
	case GP_PUT_KEY:
		return "the new keys";
	default:
		return "to authenticate";
	}
}

static bool
explain_refusal(const struct gp_channel *channel, struct failure *error)
{
	size_t i = 0;

	while ((refusals[i].ins != ANY && refusals[i].ins != channel->ins) ||
	    (refusals[i].sw != ANY && refusals[i].sw != channel->sw))
		i++;
	return failure_set_hinted(error, refusals[i].code, refusals[i].cure,
	    "the card manager refused %s (%04X): %s", name_of(channel->ins), channel->sw,
	    refusals[i].cause);
}

static bool
refuse(struct failure *error, error_code code, const char *message, const char *cure)
{
	return failure_set_hinted(error, code, cure, "%s", message);
}

bool
session_check(const struct session *session, enum gp_error result)
{
	struct failure *const error = session->error;

	switch (result) {
	case GP_OK:
		return true;
	case GP_ERR_OPENSC:
		return check_result(t104_error_from_opensc(session->channel.opensc_error), error);
	case GP_ERR_REFUSED:
		return explain_refusal(&session->channel, error);
	case GP_ERR_NO_MANAGER:
		return refuse(error, T104_ERR_NO_MANAGER, "no card manager answers", NULL);
	case GP_ERR_PROTOCOL:
		return refuse(error, T104_ERR_NO_MANAGER,
		    "the card manager speaks neither SCP02 nor SCP03 with 8-byte MACs", NULL);
	case GP_ERR_WRONG_KEYS:
		return refuse(error, T104_ERR_MANAGER_KEYS,
		    "the card manager has keys that we lack, and finding that out used up one of its few tries",
		    NULL);
	case GP_ERR_NO_DEK:
		return refuse(error, T104_ERR_CARD_KEYS_FILE,
		    "changing the card manager's keys needs its present dek key",
		    "Add a line dek=HEX to the file of --card-keys.");
	case GP_ERR_OTHER_VERSION:
		return refuse(error, T104_ERR_APPLET_IN_THE_WAY,
		    "the card has another version of this package, and nothing is ever replaced",
		    NULL);
	case GP_ERR_AID_IN_USE:
		return refuse(error, T104_ERR_APPLET_IN_THE_WAY,
		    "an applet of another package has this applet's AID, and nothing is ever replaced",
		    NULL);
	case GP_ERR_NOT_APPLIED:
		return refuse(error, T104_ERR_NOT_APPLIED,
		    "the card manager does not show the change", RUN_AGAIN);
	default:
		return refuse(error, T104_ERR_BAD_ANSWER, "the card manager's answer is malformed",
		    RUN_AGAIN);
	}
}
