/* The table of slots, and the contexts they share. An ID is a reader's place in OpenSC's list. */
#ifndef PKCS11_SLOTS_H
#define PKCS11_SLOTS_H

#include "pkcs11/slot.h"

enum { SLOTS_MAX = 128 };

CK_RV slots_open(void);
void slots_close(void);
/* In a forked child: forgets the parent's state without a word to pcscd. */
void slots_abandon(void);
void slots_log_out(void);

/* These two look for new readers and cards first. The list's length is returned. */
size_t slots_list(bool with_token, CK_SLOT_ID ids[SLOTS_MAX]);
bool slots_take_event(CK_SLOT_ID *id);

CK_RV slots_find(CK_SLOT_ID id, struct slot **slot);
/* These two poll the slot, and succeed only if its token is there. */
CK_RV slots_find_token(CK_SLOT_ID id, struct slot **slot);
CK_RV slots_find_session(CK_SESSION_HANDLE handle, struct session **session);
struct slot *slots_owner_of(const struct session *session);
CK_RV slots_failure_of_lost(CK_SESSION_HANDLE handle, CK_RV otherwise);

#endif
