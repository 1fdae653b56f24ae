/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/admit.h"

#include "money/till/receipts.h"
#include "money/till/replaced.h"
#include "money/till/steps.h"

static bool
check_not_replaced(struct till *till, struct failure *error)
{
	struct replacement replacement;

	if (till_wallet_kind(till) != T104_PURSE)
		return true;
	if (!replacement_find(till, &replacement, error))
		return false;
	if (replacement.load.number == 0)
		return true;
	return failure_set_hinted(error, T104_ERR_BLOCKED_CARD,
	    "Keep this card. To use it again, delete its purse and issue it anew.",
	    "card %s was replaced: %s moved its balance to card %s; no money moved now",
	    till_serial(till), description_of(&replacement.load).text, replacement.load.serial);
}

static bool
check_not_repaid(struct till *till, const struct t104_transfer *wanted, struct failure *error)
{
	const struct t104_receipt *payment;
	struct card_log log;

	if (!repayment_is_meant(till->wallet, wanted))
		return true;
	if (!receipts_keep_log(till, &log, error))
		return false;
	if ((payment = repayment_find(wanted, &log)) != NULL)
		receipts_add_repayments(till, till_serial(till), payment, &log);
	return repayment_check(till_serial(till), wanted, &log, error);
}

bool
admit_transfer(struct till *till, const struct t104_transfer *wanted, struct failure *error)
{
	if (files_station_is_revoked(till->files))
		return failure_set_hinted(error, T104_ERR_REVOKED,
		    "Have the office make a new one with \"t104-tool station add\".",
		    "the office has revoked %s", till->files->named[FILE_STATION].path);
	if (!till_check_blocklist(till, error))
		return false;
	if (!check_not_replaced(till, error))
		return false;
	return check_not_repaid(till, wanted, error);
}
