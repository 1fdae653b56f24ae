/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Rule 14: what may be deleted, and when. */
#include "common/text.h"
#include "money/issuer/loader/known.h"
#include "money/issuer/loader/session.h"
#include "money/till/replaced.h"

enum funds { FUNDS_NONE, FUNDS_UNKNOWN, WALLET_NOT_FOUND };

static bool
take_package_of(const char *path, struct removal *removal, struct failure *error)
{
	struct loader loader = { .any_imports = true };
	const bool ok = loader_read_cap(&loader, path, error);

	if (ok)
		removal->aid = loader.cap->package.aid;
	else if (error->code == T104_ERR_PROTECTED_AID)
		error->hint = NULL;
	else if (error->code == T104_ERR_FILE)
		error->hint = "Name a CAP file, or an AID of 5 to 16 bytes in hex.";
	loader_close(&loader);
	return ok;
}

bool
loader_plan_removal(const char *target, struct removal *removal, struct failure *error)
{
	const struct known_wallet *wallet;

	if (!aid_parse(&removal->aid, text_of(target)))
		return take_package_of(target, removal, error);
	/* A wallet goes with its package, which would stand in the way of another version. */
	if ((wallet = known_wallet(&removal->aid)) != NULL)
		removal->aid = wallet->package;
	if (!known_check_unprotected(&removal->aid, error))
		return false;
	if (wallet != NULL || removal->force)
		return true;
	return failure_set_hinted(error, T104_ERR_NEEDS_FORCE,
	    "Name its CAP file instead. If you are sure, add --force.",
	    "%s is not one of the two wallets, and the card may need it",
	    aid_hex(&removal->aid).text);
}

/* Fails if the wallet holds more than was moved off it, or the answer is unclear. */
static bool
look_into(
    const struct session *session, enum t104_wallet_kind kind, uint64_t moved, enum funds *funds)
{
	uint64_t balance = 0;
	const error_code result = wallet_peek(session->wallet, kind, &balance);
	char amount[32] = "";
	struct writer text = writer_over(amount, sizeof(amount));

	*funds = FUNDS_NONE;
	if (result == T104_ERR_NO_WALLET || result == T104_ERR_NO_PURSE)
		*funds = WALLET_NOT_FOUND;
	else if (result == T104_ERR_NOT_GRANTED || result == T104_ERR_DECIMAL)
		*funds = FUNDS_UNKNOWN;
	else if (result != T104_ERR_NOT_REGISTERED && result != T104_ERR_PURSE_START &&
	    !check_result(result, session->error))
		return false;
	if (balance <= moved)
		return true;
	t104_print_amount(&text, kind, balance);
	return failure_set_hinted(session->error, T104_ERR_HOLDS_MONEY,
	    kind == T104_PURSE ?
		"Pay it out first: with \"t104-tool wallet cash-out\", or from a purse of version 1 with \"t104-tool wallet pay\"." :
		"Pay it out first, and then run: t104-tool wallet reset",
	    "the %s holds %s, which deleting it would destroy",
	    kind == T104_PURSE ? "purse" : "wallet", amount);
}

static bool
needs_force(struct failure *error, const char *doubt, const char *cure)
{
	return failure_set_hinted(error, T104_ERR_NEEDS_FORCE, cure, "%s", doubt);
}

/* A wallet that shows no money may still be missed. */
static bool
check_no_doubt(const struct session *session, const struct removal *removal, enum funds funds)
{
	struct failure *const error = session->error;
	struct journal_entry open = { 0 };
	uint8_t tries = 0;

	if (funds == FUNDS_UNKNOWN)
		return needs_force(error,
		    "the wallet's balance cannot be read, so it may hold money",
		    "If its access is revoked, grant it again and look. If you are sure that it holds none, add --force.");
	if (till_has_journal(removal->till) &&
	    !journal_next_open(
		&removal->till->journal, t104_identity(session->card)->serial, 0, &open, error))
		return false;
	if (open.number != 0)
		return needs_force(error,
		    "the journal has an open entry that only this wallet can settle",
		    "Run \"t104-tool journal settle\" with this journal and the keys of that sale. To leave it unknown for ever, add --force.");
	if (!check_result(t104_read_tries(session->card, &tries), error))
		return false;
	if (tries == 0)
		return needs_force(error,
		    "the PIN is locked, so no wallet could be set up on this card again",
		    "Keep this wallet. If the card is to have none, add --force.");
	return true;
}

/* A wallet's answers carry no MAC, so it is asked twice. */
static bool
check_empty(const struct session *session, enum t104_wallet_kind kind,
    const struct removal *removal, enum funds *funds)
{
	struct replacement replacement = { 0 };
	enum funds first = FUNDS_NONE;

	removal->till->wallet = session->wallet;
	if (kind == T104_PURSE && !replacement_find(removal->till, &replacement, session->error))
		return false;
	if (!look_into(session, kind, replacement.moved, &first))
		return false;
	if (!look_into(session, kind, replacement.moved, funds))
		return false;
	if (first != *funds)
		return session_check(session, GP_ERR_BAD_ANSWER);
	if (removal->force || *funds == WALLET_NOT_FOUND)
		return true;
	return check_no_doubt(session, removal, *funds);
}

/* The settings may give the vendor's wallet another AID, and so another package. */
static bool
check_wallet(const struct session *session, const struct removal *removal, enum funds *funds)
{
	const struct aid *const aid = &removal->aid;
	const struct known_wallet *const wallet = known_wallet(aid);
	const struct settings *const settings = t104_settings(session->card);
	struct aid renamed;

	*funds = FUNDS_NONE;
	if (wallet != NULL)
		return check_empty(session, wallet->kind, removal, funds);
	if (!check_result(settings->wallet_aid_error, session->error))
		return false;
	(void)aid_set(&renamed, cursor_over(settings->wallet_aid.bytes, settings->wallet_aid.len));
	if (!aid_starts_with(&renamed, aid))
		return true;
	return check_empty(session, T104_VENDOR_WALLET, removal, funds);
}

static const struct gp_item *
find(const struct gp_registry *registry, const struct aid *aid)
{
	const struct gp_item *const package = gp_find(registry, GP_PACKAGE, aid);

	return package != NULL ? package : gp_find(registry, GP_APPLET, aid);
}

/* Not every card tells an applet's package. By custom, the applet's AID starts with that one. */
static bool
goes_with(const struct gp_item *item, const struct aid *aid)
{
	return item->kind == GP_APPLET &&
	    (aid_equals(&item->package, aid) || aid_starts_with(&item->aid, aid));
}

static bool
check_what_goes(const struct session *session, const struct gp_registry *registry,
    const struct removal *removal, enum funds funds)
{
	if (aid_equals(&removal->aid, &session->manager.aid))
		return failure_set(session->error, T104_ERR_PROTECTED_AID,
		    "%s is the card manager, which must stay as it is",
		    aid_hex(&removal->aid).text);
	for (size_t i = 0; i < registry->count; i++) {
		const struct gp_item *const item = &registry->items[i];

		if (!goes_with(item, &removal->aid))
			continue;
		if (!known_check_unprotected(&item->aid, session->error))
			return false;
		if (funds == WALLET_NOT_FOUND) {
			return failure_set_hinted(session->error, T104_ERR_NO_ANSWER,
			    "Tap the card again. If the wallet has another AID, set wallet_aid.",
			    "the wallet is on the card but does not answer, so it may hold money");
		}
	}
	return true;
}

static bool
check_and_delete(struct session *session, void *context)
{
	const struct removal *const removal = context;
	struct gp_channel *const channel = &session->channel;
	struct gp_registry registry;
	const struct gp_item *item;
	enum funds funds;

	if (!check_wallet(session, removal, &funds))
		return false;
	if (!session_open(session))
		return false;
	if (!session_check(session, gp_list(channel, &registry)))
		return false;
	if (!check_what_goes(session, &registry, removal, funds))
		return false;
	item = find(&registry, &removal->aid);
	if (item != NULL || registry.cut_short) {
		/*
		 * A wallet that did not answer may be among the applets that the list leaves out.
		 */
		const bool with_applets = (item == NULL || item->kind == GP_PACKAGE) &&
		    (funds != WALLET_NOT_FOUND || !registry.cut_short);
		const enum gp_error result = gp_delete(channel, &removal->aid, with_applets);

		if (item == NULL && result == GP_ERR_REFUSED && gp_found_nothing(channel))
			return true;
		session->changed = true;
		if (!session_check(session, result))
			return false;
	}
	if (!session_check(session, gp_list(channel, &registry)))
		return false;
	return session_check(
	    session, find(&registry, &removal->aid) == NULL ? GP_OK : GP_ERR_NOT_APPLIED);
}

bool
loader_delete(struct loader *loader, struct wallet *wallet, const struct removal *removal,
    bool *changed, struct failure *error)
{
	struct removal asked = *removal;

	return session_run(loader, wallet, check_and_delete, &asked, changed, error);
}
