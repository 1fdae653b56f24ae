/* The provisioning record: one CSV row for each card. docs/issuing.md gives the format. */
#ifndef STORE_RECORD_H
#define STORE_RECORD_H

#include "card-t104/protocol/types.h"
#include "common/secret.h"
#include "store/error.h"

enum record_access { RECORD_READ, RECORD_UPDATE, RECORD_CREATE };

struct record {
	const char *path; /* NULL while it is closed */
	int fd;
	bool writable;
};

enum card_state {
	STATE_PENDING, /* the card has either its first PIN or the recorded one */
	STATE_PIN_SET,
	STATE_LOADING, /* the opening load may have been sent */
	STATE_ISSUED,
};

struct record_entry {
	struct secret *pin; /* NULL if the card has no row; the caller frees it */
	enum card_state state;
	struct t104_transfer load; /* while loading */
	size_t row;
};

/* To write, it takes a lock that lasts until record_close. */
bool record_open(
    struct record *record, const char *path, enum record_access access, struct store_error *error);
void record_close(struct record *record);
bool record_find(const struct record *record, const struct t104_identity *card,
    struct record_entry *entry, struct store_error *error);
/*
 * Adds or changes the card's row, and returns once that is on disk. Without an entry, the state
 * stays. Every other row stays byte for byte.
 */
bool record_store(struct record *record, const struct t104_identity *card, const struct secret *pin,
    const struct record_entry *entry, struct store_error *error);

#endif
