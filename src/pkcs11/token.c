#include "pkcs11/token.h"

#include "pkcs11/result.h"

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
	const error_code error = token->let_go ? t104_regain_handle(token->card) : T104_OK;

	token->let_go = error != T104_OK;
	return error == T104_ERR_REMOVED ? CKR_TOKEN_NOT_PRESENT : rv_from(error);
}

CK_RV
token_log_in(struct token *token, CK_USER_TYPE user, struct cursor pin)
{
	error_code error;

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
