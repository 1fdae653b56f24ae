/* The way in for a call that names a session. */
#ifndef PKCS11_API_ENTER_H
#define PKCS11_API_ENTER_H

#include "pkcs11/lock.h"
#include "pkcs11/session.h"

/* After CKR_OK, the caller must call module_leave. */
CK_RV enter_session(CK_SESSION_HANDLE handle, struct session **session);

#endif
