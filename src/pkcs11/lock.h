/*
 * Who may be inside the module, and when. All work shares one PC/SC context, and so one lock.
 * Only the entry points in api/ take it; the parts below them expect it to be held.
 */
#ifndef PKCS11_LOCK_H
#define PKCS11_LOCK_H

#include <p11-kit/pkcs11.h>
#include <stdbool.h>

/* After CKR_OK, the caller must call module_leave, which hands back its argument. */
CK_RV module_enter(void);
CK_RV module_leave(CK_RV rv);
/* Lets other threads in for a moment. False if the module was finalised meanwhile. */
bool module_pause(void);
/* True if this thread is inside already. */
bool module_entered(void);

/* After CKR_OK, the caller opens the slots and passes the result through module_end_initialize. */
CK_RV module_begin_initialize(const CK_C_INITIALIZE_ARGS *chosen);
CK_RV module_end_initialize(CK_RV rv);
/* Leaves for good, and returns once every other caller is out. */
void module_finalize(void);

void module_before_fork(void);
void module_after_fork_in_parent(void);
void module_after_fork_in_child(void);

/* Waits a second at most, and leaves the application's mutex alone. False if it did not enter. */
bool module_enter_at_exit(void);
void module_leave_at_exit(void);

#endif
