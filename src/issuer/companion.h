/* FILE.pins, beside the record: every PIN and step, in a file that only grows and nobody edits. */
#ifndef ISSUER_COMPANION_H
#define ISSUER_COMPANION_H

#include "common/file.h"
#include "issuer/event.h"
#include "till/failure.h"

struct companion {
	char path[PATH_MAX];
	int fd; /* -1 while there is no such file */
};

/* A new companion, which appears under its name only once it is whole. */
struct companion_draft {
	struct draft file;
	struct secret *memory;
	struct writer lines;
	int error;
};

/* What a card's earlier lines add to its latest one. */
struct card_history {
	bool had_pin;     /* the PIN that was asked about was once its current one */
	bool provisional; /* the latest line is damaged or imported, so the row may know better */
};

/* False if the path is too long. */
bool companion_name(struct companion *companion, const char *record_path);
bool companion_has_events(const struct companion *companion);
/* A missing file is no error. To write, it takes a lock that lasts until companion_close. */
bool companion_open(struct companion *companion, bool writable, struct failure *error);
void companion_close(struct companion *companion);
/* Leaves the entry clear for a card without a line. */
bool companion_find(const struct companion *companion, const struct t104_identity *card,
    struct cursor pin, struct record_entry *entry, struct card_history *history,
    struct failure *error);
/* Returns once the line is on disk. */
bool companion_append(struct companion *companion, const char *serial,
    const struct record_entry *entry, struct failure *error);

/* A draft remembers a failure until it is committed, which leaves the companion open and locked. */
void companion_draft_open(struct companion_draft *draft, const struct companion *companion);
void companion_draft_add(struct companion_draft *draft, const struct event *event);
bool companion_draft_commit(
    struct companion_draft *draft, struct companion *companion, struct failure *error);
void companion_draft_close(struct companion_draft *draft);

#endif
