/* Listing the slots, and waiting for a card to come or go. */
#include "pkcs11/lock.h"
#include "pkcs11/output.h"
#include "pkcs11/slots.h"

#include <string.h>

CK_RV
C_GetSlotList(CK_BBOOL token_present, CK_SLOT_ID *list, CK_ULONG *count)
{
	CK_SLOT_ID ids[SLOTS_MAX];
	size_t found;
	CK_RV rv = module_enter();

	if (rv != CKR_OK)
		return rv;
	if (count == NULL)
		return module_leave(CKR_ARGUMENTS_BAD);
	found = slots_list(token_present != CK_FALSE, ids);
	if ((rv = report_count(list, count, found)) == CKR_OK && list != NULL)
		memcpy(list, ids, found * sizeof(*list));
	return module_leave(rv);
}

/* Polls rather than blocks in pcscd: no cancel can be lost, and pcscd may restart meanwhile. */
CK_RV
C_WaitForSlotEvent(CK_FLAGS flags, CK_SLOT_ID *id, void *reserved)
{
	const CK_RV rv = module_enter();

	if (rv != CKR_OK)
		return rv;
	if (id == NULL || reserved != NULL)
		return module_leave(CKR_ARGUMENTS_BAD);
	while (!slots_take_event(id)) {
		if ((flags & CKF_DONT_BLOCK) != 0)
			return module_leave(CKR_NO_EVENT);
		if (!module_pause())
			return module_leave(CKR_CRYPTOKI_NOT_INITIALIZED);
	}
	return module_leave(CKR_OK);
}
