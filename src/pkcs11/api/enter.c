#include "pkcs11/api/enter.h"

#include "pkcs11/slots.h"

CK_RV
enter_session(CK_SESSION_HANDLE handle, struct session **session)
{
	CK_RV rv = module_enter();

	if (rv != CKR_OK)
		return rv;
	if ((rv = slots_find_session(handle, session)) != CKR_OK)
		(void)module_leave(rv);
	return rv;
}
