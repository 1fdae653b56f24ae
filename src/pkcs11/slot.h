/* One reader, and its cards coming and going. A slot knows nothing of the others. */
#ifndef PKCS11_SLOT_H
#define PKCS11_SLOT_H

#include "pkcs11/session.h"
#include "pkcs11/token.h"
#include "reader/reader-list.h"
#include "reader/trial.h"

#include <pthread.h>
#include <stdatomic.h>

enum { VENDOR_MAX = 32, WAIT_FOREVER = -1 };

/* Each stay of a card on the reader, and each time without one, is a visit. They count from 1. */
struct slot {
	CK_SLOT_ID id;
	atomic_int owners;

	/* Under the module's lock. */
	struct entry entry;
	uint64_t latest_visit;
	bool event;

	/* Under the slot's lock, which is taken first, and held for as long as a card takes. */
	pthread_mutex_t lock;
	uint64_t visit;
	bool present, mute;
	sc_reader_t *reader; /* NULL until it is needed */
	struct trial *trial;
	struct token token;
	struct sessions sessions;
	struct lost_session lost;

	/* Written under the slot's lock, for those who will not wait for it. */
	_Atomic uint64_t token_visit, foreign_visit;
	_Atomic int64_t look_again; /* when a card that could not be asked is due, or 0 */
	atomic_bool vendor_known;
	char vendor[VENDOR_MAX + 1];

	char name[];
};

/* The caller is its first owner. NULL without memory. */
struct slot *slot_new(CK_SLOT_ID id, struct directory *directory, const char *name);
struct slot *slot_own(struct slot *slot);
/* The last owner drops the token, and frees the slot. */
void slot_disown(struct slot *slot);

/* These need the module's lock. */
/* Asks pcscd, not the card. False if the reader or pcscd is not there to ask. */
bool slot_poll(struct slot *slot, struct directory *directory);
/* True once after a card came or went, or became due for another try. */
bool slot_take_event(struct slot *slot);

bool slot_lock(struct slot *slot, long wait_ms);
/* Lets go of a card on which no session is open. */
void slot_unlock(struct slot *slot);

/* The rest need the slot's lock. */
/* Takes in what a poll found. A token that has gone takes its sessions with it. */
void slot_catch_up(struct slot *slot, uint64_t visit, struct sighting sighting);
/* True if the next slot_connect_token would talk to the card. */
bool slot_needs_probe(const struct slot *slot);
/* False if another program keeps the reader. Only the first call waits for that to end. */
bool slot_await_reader(struct slot *slot, const struct pcsc_calls *calls, long wait_ms);
void slot_learn_vendor(struct slot *slot);
CK_RV slot_connect_token(struct slot *slot);
void slot_drop_token(struct slot *slot);
/* True once if this session went with its token after a failed C_Sign. */
bool slot_take_failure(struct slot *slot, CK_SESSION_HANDLE handle, CK_RV *failure);
/* The login ends with the last session. */
void slot_close_session(struct slot *slot, struct session *session);
void slot_close_sessions(struct slot *slot);

#endif
