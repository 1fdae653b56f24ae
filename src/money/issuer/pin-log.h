/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* FILE.pins, beside the record: every PIN and step, in a file that only grows and nobody edits. */
#ifndef ISSUER_PIN_LOG_H
#define ISSUER_PIN_LOG_H

#include "common/file.h"
#include "money/error.h"
#include "money/issuer/log-line.h"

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

/* Works out the PIN log's name from the record's. False if it is too long. */
bool pin_log_name(struct pin_log *pin_log, const char *record_path);
bool pin_log_has_lines(const struct pin_log *pin_log);
/* Opens the file, and for a writer locks it until pin_log_close. A missing file is no error. */
bool pin_log_open(struct pin_log *pin_log, bool writable, struct failure *error);
void pin_log_close(struct pin_log *pin_log);
/* Reads the card's last whole line. If it has none, *known stays as it is. */
bool pin_log_find(const struct pin_log *pin_log, const struct t104_identity *card,
    struct cursor pin, struct known_card *known, struct card_history *history,
    struct failure *error);
/* Adds a line, and returns once it is on disk. */
bool pin_log_append(struct pin_log *pin_log, const char *serial, const struct known_card *known,
    struct failure *error);

/* Starts a new PIN log. The draft remembers a failure until it is committed. */
void pin_log_draft_open(struct pin_log_draft *draft, const struct pin_log *pin_log);
void pin_log_draft_add(struct pin_log_draft *draft, const struct log_line *logged);
/* Gives the draft its name, and leaves the PIN log open and locked. */
bool pin_log_draft_commit(
    struct pin_log_draft *draft, struct pin_log *pin_log, struct failure *error);
void pin_log_draft_close(struct pin_log_draft *draft);

#endif
