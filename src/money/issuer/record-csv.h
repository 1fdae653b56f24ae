/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The record's CSV file. People edit it at any time, so it is read again whenever it changed. */
#ifndef ISSUER_RECORD_CSV_H
#define ISSUER_RECORD_CSV_H

#include "card-t104/protocol/types.h"
#include "common/csv.h"
#include "common/secret.h"
#include "money/error.h"

#include <sys/stat.h>

enum column { COLUMN_SERIAL, COLUMN_KEY, COLUMN_PIN, COLUMN_STATE, COLUMN_COUNT };
enum { RECORD_CSV_MAX = 256 << 20, NO_COLUMN = CSV_CELLS_MAX };

extern const char *const record_csv_headings[COLUMN_COUNT];

/* Where a row is, with digests of the two cells that name its card. */
struct bookmark {
	uint32_t serial, key;
	uint32_t start, number;
};

/* The row that was last looked for. It lives in a secret. */
struct found_row {
	struct csv_row row; /* its number is 0 if there is none */
	uint8_t text[CSV_ROW_LEN];
};

struct record_csv {
	const char *path;
	bool writable;
	int fd;
	bool is_read; /* what follows describes the file as it was when seen */
	struct stat seen;
	struct csv_format format;
	size_t columns[COLUMN_COUNT];
	size_t width;
	struct bookmark *bookmarks;
	size_t bookmark_count, bookmark_capacity;
	struct secret *memory;
	struct found_row *found;
};

/* The cells last until the next call. Those of a missing row or column are empty. */
struct record_row {
	size_t number; /* 0 if there is none */
	struct cursor cells[COLUMN_COUNT];
};

/* Opens and reads the file. If it is missing, a writer creates it and a reader finds it empty. */
bool record_csv_open(
    struct record_csv *csv, const char *path, bool writable, struct failure *error);
void record_csv_close(struct record_csv *csv);
/* Says whether the file is still the one that was read. */
bool record_csv_unchanged(const struct record_csv *csv);
/* Finds the card's row, by its key or its serial. Two rows for one card are a failure. */
bool record_csv_find(struct record_csv *csv, const struct t104_identity *card,
    struct record_row *row, struct failure *error);
/* Reads the file anew, and hands each row to visit. */
bool record_csv_each(struct record_csv *csv,
    void (*visit)(const struct record_row *row, void *context), void *context,
    struct failure *error);
/* Notes where a row is, also one that was just written. False without memory. */
bool record_csv_bookmark(struct record_csv *csv, const struct csv_row *row);

/* record-csv-write.c. Adds or changes the card's row. An empty value leaves its cell as it is. */
bool record_csv_store(struct record_csv *csv, const struct t104_identity *card,
    const struct cursor values[COLUMN_COUNT], struct failure *error);

#endif
