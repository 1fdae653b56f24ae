/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Splitting a line into cells, as spreadsheets write them and as people type them. */
#ifndef COMMON_CSV_CELL_H
#define COMMON_CSV_CELL_H

#include "common/cursor.h"

enum csv_quoting {
	CSV_BARE,   /* also a cell such as "Bob" upstairs, whose quotes are part of its text */
	CSV_QUOTED, /* the text lacks the outer quotes, and its own are still doubled */
	CSV_OPEN,   /* the same, and the cell goes on in the next line */
};

struct csv_cell {
	struct cursor text;
	enum csv_quoting quoting;
	bool is_last;
};

/* Splits off the next cell. in_quotes says that the line before left this cell open. */
struct csv_cell csv_split(struct cursor *line, const char *delimiters, bool in_quotes);
/* The same for a line that stands alone: gives the cell's text, without blanks and quotes. */
struct cursor csv_next_value(struct cursor *line, const char *delimiters);

#endif
