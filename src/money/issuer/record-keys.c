/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The keys in a record, for a card that will not show its own. */
#include "common/text.h"
#include "money/issuer/issuer.h"
#include "money/issuer/record-csv.h"

struct search {
	struct candidates *candidates;
	uint8_t last[CANDIDATES_MAX][T104_KEY_LEN]; /* a ring */
	size_t count;
};

static void
note_row(const struct record_row *row, void *context)
{
	struct search *const search = context;
	uint8_t *const key = search->last[search->count % CANDIDATES_MAX];

	if (!text_to_exact_bytes(row->cells[COLUMN_KEY], key, T104_KEY_LEN))
		return;
	search->count++;
	if (text_is(row->cells[COLUMN_SERIAL], search->candidates->serial))
		(void)candidates_add(search->candidates, cursor_over(key, T104_KEY_LEN), 0);
}

/* A record that cannot be read suggests nothing. Whoever needs it reports that. */
void
issuer_suggest_keys(const char *record, struct candidates *candidates)
{
	struct search search = { candidates };
	struct record_csv csv;
	struct failure ignored;

	if (record_csv_open(&csv, record, false, &ignored))
		(void)record_csv_each(&csv, note_row, &search, &ignored);
	record_csv_close(&csv);
	for (size_t age = 1; age <= search.count && age <= CANDIDATES_MAX; age++) {
		const uint8_t *const key = search.last[(search.count - age) % CANDIDATES_MAX];

		(void)candidates_add(candidates, cursor_over(key, T104_KEY_LEN), CANDIDATES_MAX);
	}
}
