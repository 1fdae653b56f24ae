/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Why the card manager did not do it, and what would help. */
#include "money/issuer/loader/session.h"

#define RUN_AGAIN "Hold the card still and run the same command again."
#define REPORT_IT "Please report this, with the output of: t104-tool doctor"
#define TAKE_IT_OFF                                                                                \
	"Its package stays on the card. To take that off, run \"t104-tool applets delete\" with the same file."
#define MAKE_ROOM "Delete an applet that you can do without, and run the same command again."

/* The second step of INSTALL counts as an instruction of its own here. */
enum { ANY = 0, MAKING_APPLET = 1 };
enum { SW_NO_DIAGNOSIS = 0x6F00 };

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
	{ ANY, 0x6982, T104_ERR_MANAGER_REFUSED,
	    "the secure channel broke, or the card wants more than a MAC",
	    "If the card moved, hold it still and run the same command again. If it did not, please report this." },
	{ ANY, 0x6A84, T104_ERR_MANAGER_REFUSED, "the card has no room for it", MAKE_ROOM },
	{ ANY, 0x6700, T104_ERR_MANAGER_REFUSED, "the command is longer than it takes", REPORT_IT },
	{ GP_LOAD, ANY, T104_ERR_MANAGER_REFUSED,
	    "the package may import one that the card lacks, or use what the chip cannot do",
	    "Install what it imports first, or build it for Java Card 3.0.4." },
	{ MAKING_APPLET, ANY, T104_ERR_MANAGER_REFUSED,
	    "the applet probably failed as it was made: it may need install parameters, more memory than is free, or what the chip cannot do",
	    TAKE_IT_OFF },
	{ GP_INSTALL, 0x6985, T104_ERR_MANAGER_REFUSED,
	    "its AID is taken, or the card allows no installing",
	    "See: t104-tool applets installed" },
	{ GP_DELETE, 0x6985, T104_ERR_MANAGER_REFUSED, "something else on the card depends on it",
	    "Delete that first. See: t104-tool applets installed" },
	{ GP_PUT_KEY, ANY, T104_ERR_MANAGER_REFUSED,
	    "the dek key may be wrong, or the card may not take such keys",
	    "If you gave --card-keys, check its dek line. \"t104-tool applets installed\" shows which keys it has." },
	{ ANY, ANY, T104_ERR_MANAGER_REFUSED, "the cause is not known", REPORT_IT },
};

static const char *
name_of(uint8_t ins)
{
	switch (ins) {
	case GP_GET_STATUS:
		return "to list its contents";
	case GP_GET_DATA:
		return "to list its keys";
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
explain_refusal(const struct session *session)
{
	const struct gp_channel *const channel = &session->channel;
	const struct cap *const cap = session->loader->cap;
	const uint8_t ins = channel->ins == GP_INSTALL && channel->p1 == GP_FOR_INSTALL ?
	    MAKING_APPLET :
	    channel->ins;
	char details[3 * CAP_TEXT_MAX] = "";
	struct writer out = writer_over(details, sizeof(details));
	size_t i = 0;

	while ((refusals[i].ins != ANY && refusals[i].ins != ins) ||
	    (refusals[i].sw != ANY && refusals[i].sw != channel->sw))
		i++;
	if (refusals[i].ins == GP_LOAD && cap->too_new[0] != '\0')
		writer_printf(&out, "; %s", cap->too_new);
	if (refusals[i].ins == GP_LOAD && cap->other_imports[0] != '\0')
		writer_printf(&out, "; besides Java Card, it imports %s", cap->other_imports);
	if (refusals[i].sw == ANY && channel->sw == SW_NO_DIAGNOSIS)
		writer_printf(
		    &out, "; or, if the card moved, the reader lost it and a repeat will do");
	return failure_set_hinted(session->error, refusals[i].code, refusals[i].cure,
	    "the card manager refused %s (%04X): %s%s", name_of(channel->ins), channel->sw,
	    refusals[i].cause, details);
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
		return explain_refusal(session);
	case GP_ERR_NO_MANAGER:
		return refuse(error, T104_ERR_NO_MANAGER, "no card manager answers", NULL);
	case GP_ERR_PROTOCOL:
		return refuse(error, T104_ERR_NO_MANAGER,
		    "the card manager speaks neither SCP02 nor SCP03 with 8-byte MACs", REPORT_IT);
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
	case GP_ERR_PARTLY_THERE:
		return refuse(error, T104_ERR_APPLET_IN_THE_WAY,
		    "the card has this package with only some of its applets, or with others, and nothing shows that its code is this file's",
		    NULL);
	case GP_ERR_UNUSABLE:
		return refuse(error, T104_ERR_APPLET_IN_THE_WAY,
		    "this applet is on the card, but is locked or was never made selectable", NULL);
	case GP_ERR_OTHER_KEYS:
		return refuse(error, T104_ERR_MANAGER_REFUSED,
		    "the card is not locked: it has the new keys, but will not give up another set, which may be the test key",
		    "Change that set with another GlobalPlatform tool. \"t104-tool issuer card-keys\" prints the new keys for it.");
	case GP_ERR_NOT_APPLIED:
		return refuse(error, T104_ERR_NOT_APPLIED,
		    "the card manager does not show the change", REPORT_IT);
	default:
		return refuse(error, T104_ERR_BAD_ANSWER, "the card manager's answer is malformed",
		    REPORT_IT);
	}
}
