/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/error.h"

#include <errno.h>
#include <string.h>

/* The rows for the layers below stay empty. */
static const char *const names[MONEY_ERROR_COUNT] = {
	[T104_ERR_STOPPED] = "stopped",
	[T104_ERR_FILE] = "file",
	[T104_ERR_BLOCKLIST] = "blocklist",
	[T104_ERR_BLOCKED_CARD] = "blocked-card",
	[T104_ERR_NO_SUCH_SALE] = "no-such-sale",
	[T104_ERR_JOURNAL] = "journal",
	[T104_ERR_NO_JOURNAL] = "no-journal",
	[T104_ERR_NOT_JOURNAL] = "not-a-journal",
	[T104_ERR_JOURNAL_DAMAGED] = "journal-damaged",
	[T104_ERR_JOURNAL_CUT_OFF] = "journal-cut-off",
	[T104_ERR_STATEMENT] = "bad-statement",
	[T104_ERR_PIN_FILE] = "pin-file",
	[T104_ERR_RECORD] = "record",
	[T104_ERR_RECORD_ROW] = "record",
	[T104_ERR_RECORD_DUPLICATE] = "record",
	[T104_ERR_RECORD_LOCKED] = "record-locked",
	[T104_ERR_NOT_IN_RECORD] = "not-in-record",
	[T104_ERR_PIN_PENDING] = "not-issued",
	[T104_ERR_PIN_IN_DOUBT] = "pin-in-doubt",
	[T104_ERR_OPENING_LOAD] = "over-ceiling",
	[T104_ERR_LOAD_UNKNOWN] = "outcome-unknown",
	[T104_ERR_LATER_ORDER] = "record",
	[T104_ERR_OTHER_ORDER] = "other-keys",
	[T104_ERR_STATION] = "station",
	[T104_ERR_NOT_SYNCED] = "not-synced",
	[T104_ERR_OFFICE_BEHIND] = "office-behind",
	[T104_ERR_NOT_CAP] = "not-cap",
	[T104_ERR_CAP_TOO_LARGE] = "cap-too-large",
	[T104_ERR_CAP_TOO_NEW] = "cap-too-new",
	[T104_ERR_CARD_KEYS_FILE] = "card-keys-file",
	[T104_ERR_NO_MANAGER] = "no-card-manager",
	[T104_ERR_MANAGER_KEYS] = "wrong-card-keys",
	[T104_ERR_MANAGER_TRIED] = "card-manager-tried",
	[T104_ERR_MANAGER_BLOCKED] = "card-manager-blocked",
	[T104_ERR_MANAGER_REFUSED] = "card-manager-refused",
	[T104_ERR_APPLET_IN_THE_WAY] = "applet-in-the-way",
	[T104_ERR_PROTECTED_AID] = "protected-aid",
	[T104_ERR_NEEDS_FORCE] = "needs-force",
	[T104_ERR_HOLDS_MONEY] = "holds-money",
	[T104_ERR_LOCK_UNKNOWN] = "outcome-unknown",
};

const char *
money_error_name(error_code error)
{
	return error < WALLET_ERROR_COUNT ? wallet_error_name(error) : names[error];
}

bool
check_result(error_code result, struct failure *error)
{
	if (result != T104_OK)
		return failure_set_code(error, result);
	return true;
}

bool
failure_set_code(struct failure *error, error_code code)
{
	if (code >= WALLET_ERROR_COUNT)
		return failure_set(error, code, "%s", names[code]);
	return failure_set(error, code, "%s", wallet_strerror(code));
}

bool
failure_set_file(struct failure *error, const char *path, int cause)
{
	return failure_set(error, T104_ERR_FILE, "%s: %s", path, strerror(cause));
}

bool
failure_set_lock(struct failure *error, const char *path, int cause)
{
	if (cause != EWOULDBLOCK)
		return failure_set_file(error, path, cause);
	return failure_set(error, T104_ERR_RECORD_LOCKED,
	    "%s is locked: another t104-tool is writing to it", path);
}

bool
failure_set_row(struct failure *error, const char *path, size_t row, const char *problem)
{
	return failure_set(error, T104_ERR_RECORD_ROW, "%s, row %zu: %s", path, row, problem);
}
