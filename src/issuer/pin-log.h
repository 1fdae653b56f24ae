/* FILE.pins, beside the record: every PIN and step, in a file that only grows and nobody edits. */
#ifndef ISSUER_PIN_LOG_H
#define ISSUER_PIN_LOG_H

#include "common/file.h"
#include "issuer/log-line.h"
#include "till/failure.h"

struct pin_log {
	char path[PATH_MAX];
	int fd; /* -1 while there is no such file */
};

/* A new PIN log, which appears under its name only once it is whole. */
struct pin_log_draft {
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
bool pin_log_name(struct pin_log *pin_log, const char *record_path);
bool pin_log_has_lines(const struct pin_log *pin_log);
/* A missing file is no error. To write, it takes a lock that lasts until pin_log_close. */
bool pin_log_open(struct pin_log *pin_log, bool writable, struct failure *error);
void pin_log_close(struct pin_log *pin_log);
/* Leaves the entry clear for a card without a line. */
bool pin_log_find(const struct pin_log *pin_log, const struct t104_identity *card,
    struct cursor pin, struct known_card *known, struct card_history *history,
    struct failure *error);
/* Returns once the line is on disk. */
bool pin_log_append(struct pin_log *pin_log, const char *serial, const struct known_card *known,
    struct failure *error);

/* A draft remembers a failure until it is committed, which leaves the PIN log open and locked. */
void pin_log_draft_open(struct pin_log_draft *draft, const struct pin_log *pin_log);
void pin_log_draft_add(struct pin_log_draft *draft, const struct log_line *logged);
bool pin_log_draft_commit(
    struct pin_log_draft *draft, struct pin_log *pin_log, struct failure *error);
void pin_log_draft_close(struct pin_log_draft *draft);

#endif
