#include "pkcs11/object.h"

#include "pkcs11/result.h"

CK_RV
object_check(struct token *token, CK_OBJECT_HANDLE handle)
{
	CK_RV rv;

	if (handle < OBJECT_PUBLIC_KEY || handle >= OBJECT_END)
		return CKR_OBJECT_HANDLE_INVALID;
	if (handle < OBJECT_CONTAINER)
		return CKR_OK;
	if (handle < OBJECT_BALANCE)
		return token_check_container(token, handle - OBJECT_CONTAINER);
	rv = rv_from(t104_wallet_find(token->card));
	return rv == CKR_T104_NO_WALLET ? CKR_OBJECT_HANDLE_INVALID : rv;
}
