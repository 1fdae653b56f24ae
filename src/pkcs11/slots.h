/* The table of slots. A reader keeps its slot, and its ID, when it is unplugged. */
#ifndef PKCS11_SLOTS_H
#define PKCS11_SLOTS_H

#include "pkcs11/slot.h"

CK_RV slots_open(bool may_start_threads);
/* Finalises the module too. A slot on which a thread is stuck is closed by that thread. */
void slots_finalize(void);
/* In a forked child: forgets the parent's state without a word to pcscd. */
void slots_abandon(void);
void slots_log_out_at_exit(void);

/*
 * These need the module's lock. They give it up while they work on a slot, and return without it
 * if the module was finalised meanwhile.
 */
CK_RV slots_list(bool with_token, CK_SLOT_ID ids[SLOTS_MAX], size_t *count);
CK_RV slots_take_event(CK_SLOT_ID *id);
/* Waits only a short while for a reader that is held, and then says that it has no token. */
CK_RV slots_check_token(struct slot *slot, bool *has_token);

/* Needs the module's lock, and keeps it. The caller becomes an owner of the slot. */
CK_RV slots_find(CK_SLOT_ID id, struct slot **slot);

/* These need the slot's lock alone. They poll the slot, and succeed only if its token is there. */
CK_RV slots_find_token(struct slot *slot);
CK_RV slots_find_session(struct slot *slot, CK_SESSION_HANDLE handle, struct session **session);

#endif
