#include "pkcs11/token.h"

#include "common/clock.h"
#include "pkcs11/result.h"
#include "reader/retry.h"

enum { TRIES_WITHOUT_PAUSE = 3, PAUSE_DOUBLINGS_MAX = 6 };

bool
token_due(const struct token *token)
{
	return token->card == NULL && !token->foreign && clock_ms() >= token->next_try;
}

/* The reader may be at fault, so the card is tried again: at once, then after 1 to 64 seconds. */
static void
note_failure(struct token *token)
{
	if (token->failures < TRIES_WITHOUT_PAUSE + PAUSE_DOUBLINGS_MAX)
		token->failures++;
	token->next_try = clock_ms();
	if (token->failures >= TRIES_WITHOUT_PAUSE)
		token->next_try += (int64_t)MS_PER_SECOND
		    << (token->failures - TRIES_WITHOUT_PAUSE);
}

void
token_connect(struct token *token, sc_reader_t *reader)
{
	const enum t104_error error =
	    t104_error_from_opensc(retry_connect_card(reader, &token->card));

	token->next_try = 0;
	switch (error) {
	case T104_OK:
	case T104_ERR_MEMORY:
	case T104_ERR_BUSY:
		token->result = rv_from(error);
		break;
	case T104_ERR_REMOVED:
		token->result = CKR_TOKEN_NOT_PRESENT;
		break;
	default:
		token->result = error == T104_ERR_TRANSMIT || error == T104_ERR_NO_CURVE ?
		    rv_from(error) :
		    CKR_TOKEN_NOT_RECOGNIZED;
		token->foreign = !t104_worth_retrying(error);
		if (!token->foreign)
			note_failure(token);
	}
}

void
token_disconnect(struct token *token)
{
	if (token->card != NULL)
		(void)sc_disconnect_card(token->card);
	*token = (struct token){ 0 };
}

bool
token_gone(const struct token *token)
{
	return token->card != NULL && t104_card_gone(token->card);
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
	const enum t104_error error = token->let_go ? t104_regain_handle(token->card) : T104_OK;

	token->let_go = error != T104_OK;
	return error == T104_ERR_REMOVED ? CKR_TOKEN_NOT_PRESENT : rv_from(error);
}

CK_RV
token_log_in(struct token *token, CK_USER_TYPE user, struct cursor pin)
{
	enum t104_error error;

	token->user = user;
	error = t104_login(token->card, pin);
	return rv_from(error);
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
