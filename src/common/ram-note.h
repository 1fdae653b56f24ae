/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Small named notes in this user's folders in RAM. Only the newest few hundred are kept. */
#ifndef COMMON_RAM_NOTE_H
#define COMMON_RAM_NOTE_H

#include "common/cursor.h"

struct ram_notes {
	const char *folder;
	const char *ending; /* of their files' names */
};

/* Makes a note the newest. One that is there keeps its contents. False if there is no folder. */
bool ram_note_save(const struct ram_notes *notes, const char *name, struct cursor contents);
bool ram_note_exists(const struct ram_notes *notes, const char *name);
void ram_note_remove(const struct ram_notes *notes, const char *name);
/* Visits the path of the named note, and then those of the newest until visit gives false. */
void ram_notes_visit(const struct ram_notes *notes, const char *first,
    bool (*visit)(const char *path, void *context), void *context);

#endif
