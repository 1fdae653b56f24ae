/* What the module's files share. Everything here runs between module_enter and module_leave. */
#ifndef PKCS11_MODULE_H
#define PKCS11_MODULE_H

#include "card-t104/t104.h"
#include "pkcs11/t104-pkcs11.h"
#include "reader/watch.h"

#include <p11-kit/pkcs11.h>

/* These are the handles too. */
enum object {
	OBJECT_PUBLIC_KEY = 1,
	OBJECT_PRIVATE_KEY,
	OBJECT_CARD_INFO,
	OBJECT_TIMEOUT,
	OBJECT_PIN_TRIES,
	OBJECT_CONTAINER,
	OBJECT_BALANCE = OBJECT_CONTAINER + T104_CONTAINERS,
	OBJECT_PAYMENT,
	OBJECT_LOADED,
	OBJECT_LOG,
	OBJECT_END
};

struct slot {
	sc_reader_t *reader;
	sc_card_t *card;
	struct sighting sighting;
	bool foreign; /* the card was tried and is not a token; it is left alone until it goes */
	bool event;
	CK_USER_TYPE user;
	bool occupancy_known;
	bool occupied[T104_CONTAINERS];
	/* A failed C_Sign may have cost the session its card. pkcs11-tool must still learn why. */
	CK_SESSION_HANDLE lost_session;
	CK_RV lost_session_failure;
};

struct action;

struct session {
	struct session *next;
	CK_SESSION_HANDLE handle;
	struct slot *slot;
	CK_FLAGS flags;
	bool finding;
	enum object found[OBJECT_END];
	size_t found_count, found_next;
	const struct action *action;
	CK_RV sign_failure; /* of the last C_Sign, until the next C_SignInit */
	CK_RV part_failure; /* the same, for the operation that C_SignInit then began */
	struct writer measured[OBJECT_END]; /* values whose length was reported, until fetched */
};

/* library.c. module_leave hands back its argument, so that a caller can return it. */
CK_RV module_enter(void);
CK_RV module_leave(CK_RV rv);
/* Lets other threads in for a moment. False if the module was finalised meanwhile. */
bool module_pause(void);
void module_log_out_at_exit(void);

/* info.c */
void pad_field(CK_UTF8CHAR *field, size_t size, const char *text);
/* The convention for lists: checks the room in *count, and sets it. */
CK_RV report_count(const void *list, CK_ULONG *count, size_t needed);

/* result.c */
CK_RV rv_from(enum t104_error error);

/* slot.c */
CK_RV slots_open(void);
void slots_close(void);
/* In a forked child: forgets the parent's state without a word to pcscd. */
void slots_abandon(void);
void slots_log_out(void);
CK_RV slot_find(CK_SLOT_ID id, struct slot **slot);
CK_SLOT_ID slot_id_of(const struct slot *slot);
/* Asks pcscd, not the card. A token that has gone takes its sessions with it. */
void slot_poll(struct slot *slot);
CK_RV slot_find_token(CK_SLOT_ID id, struct slot **slot);
CK_RV slots_failure_of_lost(CK_SESSION_HANDLE handle, CK_RV otherwise);

/* session.c. After CKR_OK from session_enter, the caller must call module_leave. */
CK_RV session_enter(CK_SESSION_HANDLE handle, struct session **session);
CK_RV session_find(CK_SESSION_HANDLE handle, struct session **session);
size_t sessions_count(const struct slot *slot, CK_FLAGS with_flags);
void sessions_keep_failure(struct slot *slot);
void sessions_close(struct slot *slot);
void sessions_abandon(void);

/* object.c */
CK_RV object_check(struct slot *slot, CK_OBJECT_HANDLE handle);

/* attribute.c: all but a data object's CKA_VALUE. */
enum { ATTRIBUTE_MAX = 128 };
CK_RV attribute_read(
    const struct slot *slot, enum object object, CK_ATTRIBUTE_TYPE type, struct writer *out);

/* value.c. The value is allocated; release it with value_free. */
CK_RV value_read(struct slot *slot, enum object object, struct writer *out);
void value_free(struct writer *value);
void value_print_timeout(struct writer *out, uint16_t timeout);

/* action.c */
const struct action *action_find(CK_MECHANISM_TYPE mechanism);
void action_list(struct writer *mechanisms);
CK_RV action_perform(
    const struct action *action, struct slot *slot, struct cursor input, struct writer *out);

#endif
