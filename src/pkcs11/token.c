/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "pkcs11/token.h"

#include "common/clock.h"
#include "pkcs11/autoload.h"
#include "pkcs11/result.h"

#include <libopensc/log.h>
#include <unistd.h>

enum { VOUCHED_MS = MS_PER_SECOND };

static char first_directory[PATH_MAX];

void
token_note_directory(void)
{
	if (getcwd(first_directory, sizeof(first_directory)) == NULL)
		first_directory[0] = '\0';
}

/* A program that changes its directory must keep its keys, and the journal that knows its ids. */
static void
find_files(struct till_files *files, const sc_card_t *card)
{
	files_find_in_environment(files);
	files_find_in_settings(files, t104_settings(card));
	if (first_directory[0] != '\0')
		files_anchor(files, first_directory);
}

static bool
make_a_till(const struct till_files *files)
{
	return files_has(files, FILE_KEYS) && files_has(files, FILE_JOURNAL);
}

static bool
name_card_at_till(sc_card_t *card, char serial[T104_SERIAL_LEN + 1])
{
	struct till_files files = { 0 };

	find_files(&files, card);
	if (!make_a_till(&files))
		return false;
	return wallet_name_card(card, serial);
}

/* Rule 12. A purse tells which card it is on. */
static bool
suggest_keys(sc_card_t *card, struct candidates *candidates)
{
	if (module_is_autoloaded())
		return false;
	if (candidates->serial[0] == '\0')
		(void)wallet_name_card(card, candidates->serial);
	return true;
}

struct sc_card_driver *
token_driver(void)
{
	static struct t104_driver driver = { T104_OPENSC_DRIVER, name_card_at_till, suggest_keys };

	return &driver.opensc;
}

CK_RV
token_connect(struct token *token, struct connection *connection)
{
	error_code error;

	if (!connection_is_due(connection))
		return connection->sighting.present ? token->result : CKR_TOKEN_NOT_PRESENT;
	error = t104_error_from_opensc(connection_open(connection, &token->card));
	if (error == T104_ERR_REMOVED)
		return CKR_TOKEN_NOT_PRESENT;
	token->result = rv_from(error);
	if (error == T104_OK) {
		find_files(&token->files, token->card);
		token->wallet = (struct wallet){ token->card };
		token->vouched_until_ms = clock_since_boot_ms() + VOUCHED_MS;
	}
	if (error == T104_OK || error == T104_ERR_MEMORY || error == T104_ERR_BUSY)
		return token->result;
	if (t104_worth_retrying(error))
		connection_plan_retry(connection);
	else
		connection_note_foreign(connection);
	if (error != T104_ERR_TRANSMIT && error != T104_ERR_NO_CURVE)
		token->result = CKR_TOKEN_NOT_RECOGNIZED;
	return token->result;
}

void
token_disconnect(struct token *token)
{
	if (token->card != NULL)
		(void)sc_disconnect_card(token->card);
	files_close(&token->files);
	*token = (struct token){ 0 };
}

bool
token_gone(const struct token *token)
{
	return token->card != NULL && (token->replaced || t104_card_gone(token->card));
}

bool
token_is_at_till(const struct token *token)
{
	return make_a_till(&token->files);
}

error_code
token_open_wallet(struct token *token)
{
	const error_code error = files_read_keys(&token->files);

	token->wallet.keys = files_keys(&token->files);
	return error;
}

error_code
token_confirm(struct token *token)
{
	error_code error;

	if (!files_has(&token->files, FILE_JOURNAL) && !files_has(&token->files, FILE_BLOCKLIST))
		return T104_OK;
	if (clock_since_boot_ms() < token->vouched_until_ms)
		return T104_OK;
	if ((error = wallet_confirm_card(&token->wallet)) == T104_OK)
		token->vouched_until_ms = clock_since_boot_ms() + VOUCHED_MS;
	token->replaced = error == T104_ERR_REMOVED;
	return error;
}

void
token_doubt(struct token *token)
{
	token->vouched_until_ms = 0;
}

void
token_log(const struct token *token, const char *text)
{
	sc_do_log(token->card->ctx, SC_LOG_DEBUG_VERBOSE_TOOL, NULL, 0, NULL, "t104: %s", text);
}

void
token_let_go(struct token *token)
{
	if (token->card == NULL || token->let_go)
		return;
	t104_release_handle(token->card);
	token->let_go = true;
}

CK_RV
token_hold(struct token *token)
{
	const error_code error = token->let_go ? t104_regain_handle(token->card) : T104_OK;

	token->let_go = error != T104_OK;
	return error == T104_ERR_REMOVED ? CKR_TOKEN_NOT_PRESENT : rv_from(error);
}

error_code
token_log_in(struct token *token, CK_USER_TYPE user, struct cursor pin)
{
	token->user = user;
	return t104_login(token->card, pin);
}

bool
token_logged_in_as(const struct token *token, CK_USER_TYPE user)
{
	return t104_logged_in(token->card) && token->user == user;
}

void
token_leave(struct token *token)
{
	if (token->card != NULL && !token->let_go)
		t104_leave(token->card);
}

/* Looking for a purse costs an APDU, so only a program that has to do with one does that. */
void
token_tidy_up(struct token *token)
{
	token_leave(token);
	if (token->card == NULL || token_gone(token) || !wallet_shows_code(&token->wallet))
		return;
	if (!files_has(&token->files, FILE_KEYS) && wallet_kind(&token->wallet) != T104_PURSE)
		return;
	if (token_hold(token) == CKR_OK)
		(void)wallet_redraw(&token->wallet);
}

CK_RV
token_check_container(struct token *token, size_t index)
{
	if (!token->occupancy_known) {
		const CK_RV rv = rv_from(t104_read_occupancy(token->card, token->occupied));

		if (rv != CKR_OK)
			return rv;
		token->occupancy_known = true;
	}
	return token->occupied[index] ? CKR_OK : CKR_OBJECT_HANDLE_INVALID;
}

void
token_forget_containers(struct token *token)
{
	token->occupancy_known = false;
}
