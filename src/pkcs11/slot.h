/* One reader, and its cards coming and going. A slot knows nothing of the others. */
#ifndef PKCS11_SLOT_H
#define PKCS11_SLOT_H

#include "pkcs11/session.h"
#include "pkcs11/token.h"
#include "reader/watch.h"

struct slot {
	CK_SLOT_ID id;
	sc_reader_t *reader;
	struct watch *watch;
	struct sighting sighting;
	bool event;
	struct token token;
	struct lost_session lost;
};

/* The reader and the watch are borrowed, and must outlive the slot. */
void slot_init(struct slot *slot, CK_SLOT_ID id, sc_reader_t *reader, struct watch *watch);
bool slot_attached(const struct slot *slot);

/* A first look, after which a card that was already there is no event. */
void slot_start_watching(struct slot *slot);
/*
 * Asks pcscd, not the card. A token that has gone takes its sessions with it.
 * False if the reader or pcscd is not there to ask.
 */
bool slot_poll(struct slot *slot);
/* True once after a card came or went. */
bool slot_take_event(struct slot *slot);
/* True once if this session went with its token after a failed C_Sign. */
bool slot_take_failure(struct slot *slot, CK_SESSION_HANDLE handle, CK_RV *failure);

CK_RV slot_connect_token(struct slot *slot);
void slot_drop_token(struct slot *slot);
/* The login ends with the last session. */
void slot_close_session(struct slot *slot, struct session *session);
void slot_close_sessions(struct slot *slot);

#endif
