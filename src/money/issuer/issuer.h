/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The rules of issuing, as t104-tool sees them: PINs and their record, new cards, and key files.
 * A function that returns false has filled in the failure.
 */
#ifndef ISSUER_ISSUER_H
#define ISSUER_ISSUER_H

#include "money/issuer/loader/loader.h"
#include "money/till/till.h"

enum issuer_pin { ISSUER_PRESENT_PIN, ISSUER_NEW_PIN };

/* What the issuer asks of its caller. One that returns false or NULL fills in the failure. */
struct issuer_caller {
	/* Finds the card, or gives the one that it has. After each PIN it is asked again. */
	struct wallet *(*find_card)(void *context, struct failure *error);
	/* May offer to pair the card. True if the card may then be sent a PIN. */
	bool (*pair)(void *context, struct failure *error);
	/* Gives a PIN, which the issuer frees. */
	struct secret *(*give_pin)(enum issuer_pin which, void *context, struct failure *error);
	/* Passes on a warning. */
	void (*warn)(const char *text, void *context);
	void *context;
};

/* pin.c. The PIN comes from the record of that name or, for NULL, from the caller. */
bool issuer_log_in(const struct issuer_caller *caller, const char *record, struct failure *error);
/* Changes the PIN. A record gets the new one before the card does. */
bool issuer_change_pin(
    const struct issuer_caller *caller, const char *record, struct failure *error);
/* Has the card prove that it holds a key that is paired, or in the record, which may be NULL. */
bool issuer_verify_card(
    const struct issuer_caller *caller, const char *record, struct failure *error);
/*
 * record-keys.c. Adds the record's keys: that of the likeliest serial, and then those of its last
 * rows.
 */
void issuer_suggest_keys(const char *record, struct candidates *candidates);
/* pin-file.c. Reads a PIN that Notepad or a spreadsheet may have saved. The caller frees it. */
bool issuer_read_pin_file(const char *path, struct secret **pin, struct failure *error);

/* What a card is issued with. The record keeps it, so that a later run finishes the same. */
struct order {
	uint16_t timeout; /* 0 to leave it */
	uint64_t load;    /* 0 for none */
	bool wallet, lock;
	char issuer[2 * T104_ISSUER_ID_LEN + 1]; /* of the purse, in hex; empty for the vendor's */
};

/* order.c. Adds the purse of these keys and an opening load to an order. Either may be NULL. */
bool issuer_complete_order(
    struct order *order, const struct t104_keys *keys, const char *load, struct failure *error);

/* Cards that are issued one after another. The caller fills in all but the record. */
struct batch {
	struct issuer_caller caller;
	struct till *till;        /* has the keys, and the journal for the opening loads */
	struct order order;       /* for new cards */
	struct secret *first_pin; /* what new cards have; NULL for the factory PIN */
	struct loader loader;     /* has any applet to install first */
	/*
	 * The office sets this. A purse is then issued anew only if this run has installed it, and
	 * this is called first.
	 */
	bool (*issuing_anew)(const char *serial, void *context, struct failure *error);
	void *context;
	char installed[T104_SERIAL_LEN + 1]; /* the card that last got the applet */
	struct record *record;
	bool record_failed; /* so no further card should be taken */
};

/*
 * issue.c. Says whether a batch would start a new record, and fails for a name that cannot be one.
 */
bool issuer_check_record(const char *path, bool *is_new, struct failure *error);
/* Opens or starts the record, and locks it until the batch is closed. */
bool issuer_open_batch(struct batch *batch, const char *record, struct failure *error);
void issuer_close_batch(struct batch *batch);
/* Issues the caller's card, or finishes it. *was_issued is set for a card that needed nothing. */
bool issuer_issue_card(struct batch *batch, bool *was_issued, struct failure *error);

/* key-file.c. Writes a key file with mode 0600, but never over a file that exists. */
bool issuer_create_key_file(const char *path, const struct t104_keys *keys, struct failure *error);
/* Revokes a till or a desk in the issuer's key file. Clear the keys that it gives in any case. */
bool issuer_revoke(const char *path, bool desk, uint64_t number, uint32_t since,
    struct t104_keys *keys, struct failure *error);

#endif
