/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Reading the loader's files, listing and installing. */
#include "common/fields.h"
#include "common/file.h"
#include "money/issuer/loader/known.h"
#include "money/issuer/loader/session.h"

#include <stdlib.h>
#include <string.h>

bool
loader_read_keys(struct loader *loader, const char *path, struct failure *error)
{
	char reason[256] = "";
	struct writer why = writer_over(reason, sizeof(reason));
	struct secret *text = NULL;
	const int cause = file_read_text(path, FIELDS_FILE_MAX, &text);
	bool ok = true;

	if (text == NULL)
		return failure_set_file(error, path, cause);
	if ((loader->given_keys = secret_new(sizeof(struct domain_keys))) == NULL)
		ok = failure_set_code(error, T104_ERR_MEMORY);
	else if (!keys_parse(secret_cursor(text), (void *)loader->given_keys->data, &why))
		ok = failure_set(error, T104_ERR_CARD_KEYS_FILE, "%s: %s", path, reason);
	secret_free(&text);
	return ok;
}

static bool
refuse_cap(enum cap_error result, const char *path, const char *reason, struct failure *error)
{
	switch (result) {
	case CAP_ERR_FILE:
		return failure_set(error, T104_ERR_FILE, "%s: %s", path, reason);
	case CAP_ERR_TOO_LARGE:
		return failure_set(error, T104_ERR_CAP_TOO_LARGE,
		    "%s is too large for any card: %s", path, reason);
	case CAP_ERR_TOO_NEW:
		return failure_set(
		    error, T104_ERR_CAP_TOO_NEW, "%s is too new for the card: %s", path, reason);
	default:
		return failure_set(error, T104_ERR_NOT_CAP, "%s is no CAP file: %s", path, reason);
	}
}

bool
loader_read_cap(struct loader *loader, const char *path, struct failure *error)
{
	char reason[256] = "";
	struct writer why = writer_over(reason, sizeof(reason));
	struct cap *const cap = loader->cap = malloc(sizeof(*cap));
	enum cap_error result;

	if (cap == NULL)
		return failure_set_code(error, T104_ERR_MEMORY);
	if ((result = cap_read(path, cap, &why)) != CAP_OK)
		return refuse_cap(result, path, reason, error);
	if (cap->too_new[0] != '\0' && !loader->any_imports) {
		(void)refuse_cap(CAP_ERR_TOO_NEW, path, cap->too_new, error);
		error->hint =
		    "Get or build it for Java Card 3.0.4. Some cards have newer packages, and \"t104-tool applets install --force\" lets the card decide.";
		return false;
	}
	if (!known_check_unprotected(&cap->package.aid, error)) {
		error->hint =
		    "The card has that already. The vendor's KM104.cap is only for building applets; its wallet is EWalletApplet.cap.";
		return false;
	}
	for (size_t i = 0; i < cap->applet_count; i++) {
		if (!known_check_unprotected(&cap->applets[i], error)) {
			error->hint = "Build the applet with another AID.";
			return false;
		}
	}
	return true;
}

void
loader_close(struct loader *loader)
{
	secret_free(&loader->given_keys);
	free(loader->cap);
	free(loader->attempts);
	*loader = (struct loader){ 0 };
}

static bool
describe(struct session *session, void *context)
{
	struct manager_report *const report = context;

	if (!session_select(session))
		return false;
	report->manager = session->manager;
	return session_check(session, gp_list_key_sets(&session->channel, &report->key_sets));
}

bool
loader_describe(struct wallet *wallet, struct manager_report *report, struct failure *error)
{
	struct loader without_keys = { 0 };
	bool changed;

	return session_run(&without_keys, wallet, describe, report, &changed, error);
}

struct listing {
	struct gp_registry *registry;
	enum card_lock lock;
};

static bool
list(struct session *session, void *context)
{
	struct listing *const listing = context;
	struct gp_key_sets sets;

	if (!session_open(session))
		return false;
	if (!session_check(session, gp_list(&session->channel, listing->registry)))
		return false;
	if (session->keys == KEYS_TEST)
		return true;
	if (!session_check(session, gp_list_key_sets(&session->channel, &sets)))
		return false;
	listing->lock = sets.count > 1 ? LOCK_SEVERAL_SETS : LOCK_OWN_KEYS;
	return true;
}

bool
loader_list(struct loader *loader, struct wallet *wallet, struct gp_registry *registry,
    enum card_lock *lock, struct failure *error)
{
	struct listing listing = { registry, LOCK_TEST_KEY };
	bool changed;
	const bool ok = session_run(loader, wallet, list, &listing, &changed, error);

	*lock = listing.lock;
	return ok;
}

static bool
install(struct session *session, void *context)
{
	const struct loader *const loader = session->loader;

	(void)context;
	if (!session_open(session))
		return false;
	return session_check(session,
	    gp_install(&session->channel, &session->manager, loader->cap, loader->progress,
		&session->changed));
}

bool
loader_install(struct loader *loader, struct wallet *wallet, bool *changed, struct failure *error)
{
	return session_run(loader, wallet, install, NULL, changed, error);
}

/* A SELECT that matches nothing goes to the selected applet. The card manager refuses it. */
static bool
find_absent(struct session *session, void *absent)
{
	const struct cap *const cap = session->loader->cap;
	enum gp_error result = cap->applet_count > 0 ? GP_OK : GP_ERR_REFUSED;

	for (size_t i = 0; i < cap->applet_count && result == GP_OK; i++) {
		struct answer answer;

		if (!session_select(session))
			return false;
		result = gp_select(&session->channel, &cap->applets[i], &answer);
	}
	*(bool *)absent = result == GP_ERR_REFUSED;
	if (result == GP_ERR_REFUSED)
		return true;
	return session_check(session, result);
}

bool
loader_find_absent(
    struct loader *loader, struct wallet *wallet, bool *absent, struct failure *error)
{
	bool changed;

	return session_run(loader, wallet, find_absent, absent, &changed, error);
}

bool
loader_check_wallet(const struct loader *loader, struct failure *error)
{
	const struct known_wallet *const wallet =
	    loader->cap != NULL ? known_wallet(&loader->cap->package.aid) : NULL;

	if (wallet == NULL || wallet->kind == wallet_for(loader->keys))
		return true;
	if (wallet->kind == T104_PURSE)
		return failure_set(
		    error, T104_ERR_NEEDS_KEYS, "issuing the purse needs the issuer's key");
	return failure_set_hinted(error, T104_ERR_NO_PURSE,
	    "Leave out --keys. To lock such a card, run \"t104-tool applets lock\" afterwards.",
	    "keys issue the purse, but this is the vendor's wallet");
}

bool
loader_check_container(const struct loader *loader, sc_card_t *card, struct failure *error)
{
	const struct known_wallet *const wallet = known_wallet(&loader->cap->package.aid);
	struct t104_aid aid;

	if (wallet == NULL)
		return true;
	aid.len = wallet->applet.len;
	memcpy(aid.bytes, wallet->applet.bytes, aid.len);
	return check_result(t104_check_container(card, &aid), error);
}

static bool
open_only(struct session *session, void *context)
{
	(void)context;
	return session_open(session);
}

bool
loader_check_keys(struct loader *loader, struct wallet *wallet, struct failure *error)
{
	bool changed;

	return session_run(loader, wallet, open_only, NULL, &changed, error);
}
