/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The errors of the till, the audit and the issuer. The functions take any layer's errors. */
#ifndef MONEY_ERROR_H
#define MONEY_ERROR_H

#include "wallet/error.h"

/* These come in a struct failure, which has their message. */
enum {
	/* The till */
	T104_ERR_STOPPED = WALLET_ERROR_COUNT, /* by a callback of the caller */
	T104_ERR_FILE,
	T104_ERR_BLOCKLIST,
	T104_ERR_BLOCKED_CARD,
	T104_ERR_NO_SUCH_SALE,
	T104_ERR_JOURNAL, /* it cannot be used now */
	T104_ERR_NO_JOURNAL,
	T104_ERR_NOT_JOURNAL,
	T104_ERR_JOURNAL_DAMAGED,
	T104_ERR_JOURNAL_CUT_OFF, /* only to a reader, who may not mend it */
	/* The audit */
	T104_ERR_STATEMENT,
	/* The issuer */
	T104_ERR_PIN_FILE,
	T104_ERR_RECORD, /* the file as a whole */
	T104_ERR_RECORD_ROW,
	T104_ERR_RECORD_DUPLICATE,
	T104_ERR_RECORD_LOCKED,
	T104_ERR_NOT_IN_RECORD,
	T104_ERR_PIN_PENDING,
	T104_ERR_PIN_IN_DOUBT,
	T104_ERR_OPENING_LOAD, /* it is over the ceiling */
	T104_ERR_LOAD_UNKNOWN,
	T104_ERR_LATER_ORDER,
	T104_ERR_OTHER_ORDER,
	/* The stations */
	T104_ERR_STATION,
	T104_ERR_NOT_SYNCED,
	T104_ERR_OFFICE_BEHIND,
	/* The loader */
	T104_ERR_NOT_CAP,
	T104_ERR_CAP_TOO_LARGE,
	T104_ERR_CAP_TOO_NEW,
	T104_ERR_CARD_KEYS_FILE,
	T104_ERR_NO_MANAGER,
	T104_ERR_MANAGER_KEYS,
	T104_ERR_MANAGER_TRIED,
	T104_ERR_MANAGER_BLOCKED,
	T104_ERR_MANAGER_REFUSED,
	T104_ERR_APPLET_IN_THE_WAY,
	T104_ERR_PROTECTED_AID,
	T104_ERR_NEEDS_FORCE,
	T104_ERR_HOLDS_MONEY,
	T104_ERR_LOCK_UNKNOWN,
	MONEY_ERROR_COUNT
};

/* A stable identifier such as "blocked-card". */
const char *money_error_name(error_code error);

/* Passes on what a call to a wallet or the driver returned. T104_OK is true, and no failure. */
bool check_result(error_code result, struct failure *error);

/* These describe a failure and return false, as failure_set does. */
/* The error is a wallet's or the driver's, and keeps its usual message. */
bool failure_set_code(struct failure *error, error_code code);
/* The system refused a file. The cause is an errno. */
bool failure_set_file(struct failure *error, const char *path, int cause);
/* The same, where the cause may be that another writer has the record. */
bool failure_set_lock(struct failure *error, const char *path, int cause);
bool failure_set_row(struct failure *error, const char *path, size_t row, const char *problem);
/* Gives what a person can do about the failure, or NULL. */
const char *failure_hint(const struct failure *error);

#endif
