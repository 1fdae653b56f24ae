/* What pcscd says of the readers. Nothing here sends an APDU, or connects to a working card. */
#ifndef READER_READER_LIST_H
#define READER_READER_LIST_H

#include "reader/own-context.h"
#include "reader/trial.h"
#include "reader/watch.h"

struct directory {
	sc_context_t *settings;
	struct pcsc pcsc;
	struct watch watch;
	bool may_start_threads;
	int64_t next_list; /* by clock_ms */
	char names[READER_NAMES_MAX];
};

/* One reader as the directory sees it. */
struct entry {
	sc_reader_t reader; /* stands in for OpenSC's, which a thread at work may be using */
	struct sighting sighting;
	DWORD state;
	struct trial *trial; /* on a mute card; the entry's owner drops it */
};

int directory_open(
    struct directory *directory, struct application application, bool may_start_threads);
void directory_close(struct directory *directory);
/* After PC/SC denied this, the list stays empty for a second: pcscd logs each attempt. */
void directory_list(struct directory *directory);
/* The name after this one in the last list, or the first for NULL. NULL at the end. */
const char *directory_next(const struct directory *directory, const char *name);

/* The name is borrowed. */
void directory_init_entry(struct directory *directory, struct entry *entry, char *name);
/* Updates the sighting. True if a card came, went or was replaced. */
bool directory_look(struct directory *directory, struct entry *entry);
/* True if some program is connected to the card, and so may be in a transaction. */
bool directory_in_use(struct directory *directory, const struct entry *entry);

#endif
