/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/csv-cell.h"

#include "common/text.h"

static bool
skip(struct cursor *text, uint8_t c)
{
	if (text->left == 0 || text->next[0] != c)
		return false;
	(void)cursor_u8(text);
	return true;
}

static void
skip_spaces(struct cursor *text)
{
	while (skip(text, ' '))
		continue;
}

/* Consumes the closing quote too, if there is one. */
static struct csv_cell
take_quoted(struct cursor *line)
{
	const struct cursor start = *line;

	while (line->left > 0)
		if (cursor_u8(line) == '"' && !skip(line, '"'))
			return (struct csv_cell){
				cursor_over(start.next, start.left - line->left - 1), CSV_QUOTED
			};
	return (struct csv_cell){ start, CSV_OPEN };
}

struct csv_cell
csv_split(struct cursor *line, const char *delimiters, bool in_quotes)
{
	const struct cursor start = *line;
	struct csv_cell cell = { .quoting = CSV_BARE };
	struct cursor tail;
	size_t before_tail;

	if (!in_quotes)
		skip_spaces(line);
	if (in_quotes || skip(line, '"')) {
		cell = take_quoted(line);
		skip_spaces(line);
	}
	before_tail = line->left;
	tail = text_split(line, delimiters);
	if (cell.quoting == CSV_BARE || tail.left > 0) {
		cell.text = cursor_over(start.next, start.left - before_tail + tail.left);
		cell.quoting = CSV_BARE;
	}
	cell.is_last = tail.left == before_tail;
	return cell;
}

struct cursor
csv_next_value(struct cursor *line, const char *delimiters)
{
	const struct cursor start = *line;
	const struct csv_cell cell = csv_split(line, delimiters, false);

	if (cell.quoting != CSV_OPEN)
		return text_unquote(cell.text);
	/* A quote that nothing closes must not hide the cells after it. */
	*line = start;
	return text_unquote(text_split(line, delimiters));
}
