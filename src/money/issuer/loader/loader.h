/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The rules of changing what is on a T104, through its card manager. Rule 14: nothing is deleted
 * unasked, and no card is left under keys that cannot be found again.
 *
 * A function that returns false has filled in the failure. Each can be run again to finish a job
 * that was cut off, and sets *changed unless the card needed nothing.
 */
#ifndef ISSUER_LOADER_H
#define ISSUER_LOADER_H

#include "globalplatform/manager.h"
#include "money/till/till.h"
#include "wallet/wallet.h"

/* What lasts from one card to the next. The caller may fill in the first three. */
struct loader {
	const struct t104_keys *keys; /* or NULL; only the issuer's are of use */
	struct gp_progress progress;
	bool any_imports;          /* the card decides about imports that look too new */
	struct secret *given_keys; /* a struct domain_keys, or NULL */
	struct cap *cap;           /* to install, or NULL */
	struct attempts *attempts; /* to authenticate, by card */
	size_t attempt_count;
};

/* What a person asked to have deleted. */
struct removal {
	struct aid aid;
	bool force;
	struct till *till; /* whose journal may show an open entry, or that the balance was moved */
};

struct known_wallet {
	enum t104_wallet_kind kind;
	const char *name;
	struct aid package, applet;
};

/* loader.c. These two send nothing, so call them before looking for a card. */
bool loader_read_keys(struct loader *loader, const char *path, struct failure *error);
bool loader_read_cap(struct loader *loader, const char *path, struct failure *error);
void loader_close(struct loader *loader);

/* What the card manager tells without authentication. */
struct manager_report {
	struct gp_manager manager;
	struct gp_key_sets key_sets;
};

bool loader_describe(struct wallet *wallet, struct manager_report *report, struct failure *error);

enum card_lock { LOCK_TEST_KEY, LOCK_SEVERAL_SETS, LOCK_OWN_KEYS };

/* Lists what is on the card, and says which keys open its card manager. */
bool loader_list(struct loader *loader, struct wallet *wallet, struct gp_registry *registry,
    enum card_lock *lock, struct failure *error);
/* Installs the CAP file that was read. It never replaces anything. */
bool loader_install(
    struct loader *loader, struct wallet *wallet, bool *changed, struct failure *error);
/* Finds out, without its keys, whether the card lacks an applet of that file in any version. */
bool loader_find_absent(
    struct loader *loader, struct wallet *wallet, bool *absent, struct failure *error);
/* Fails if that file is not the wallet that these keys issue. It sends nothing. */
bool loader_check_wallet(const struct loader *loader, struct failure *error);
/* Fails if that file is a wallet that this card could never give access. */
bool loader_check_container(const struct loader *loader, sc_card_t *card, struct failure *error);
/* Fails unless we have the card manager's keys. */
bool loader_check_keys(struct loader *loader, struct wallet *wallet, struct failure *error);

/* delete.c. Reads a CAP file's name or an AID, and refuses what may not go. It sends nothing. */
bool loader_plan_removal(const char *target, struct removal *removal, struct failure *error);
/* Deletes it, but never a wallet that holds money. */
bool loader_delete(struct loader *loader, struct wallet *wallet, const struct removal *removal,
    bool *changed, struct failure *error);

/* lock.c. Gives the card manager the keys that come of the issuer's key and the card's serial. */
bool loader_lock(
    struct loader *loader, struct wallet *wallet, bool *changed, struct failure *error);
/* Fails unless the keys are the issuer's. It sends nothing. */
bool loader_check_can_lock(const struct loader *loader, struct failure *error);

/* card-keys.c. Derives those keys. Keep them in a secret. False without memory. */
bool loader_derive_keys(
    const struct t104_keys *issuer, const char *serial, struct domain_keys *keys);

/* known.c. Says what this is, such as "the purse", or gives NULL. */
const char *loader_name_of(const struct aid *aid);
/* Gives the wallet whose package or applet has this AID, or NULL. */
const struct known_wallet *known_wallet(const struct aid *aid);

#endif
