/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/fields.h"

#include "common/text.h"

static bool
take_field(struct cursor line, const char *const *names, struct cursor *values, size_t count,
    struct writer *why)
{
	const struct cursor name = text_trim(text_split(&line, "="));

	for (size_t i = 0; i < count; i++) {
		if (!text_is(name, names[i]))
			continue;
		if (values[i].next != NULL) {
			writer_printf(why, "%s= is given twice", names[i]);
			return false;
		}
		values[i] = text_unquote(text_split(&line, "#"));
		return true;
	}
	writer_printf(why, "a line starts with none of");
	for (size_t i = 0; i < count; i++)
		writer_printf(why, " %s=", names[i]);
	return false;
}

/* A spreadsheet pads short rows with empty cells, and may quote the others. */
static struct cursor
without_cells(struct cursor line)
{
	line = text_trim(line);
	while (
	    line.left > 0 && (line.next[line.left - 1] == ',' || line.next[line.left - 1] == ';'))
		line.left--;
	return text_unquote(line);
}

bool
fields_parse(struct cursor text, const char *const *names, struct cursor *values, size_t count,
    struct writer *why)
{
	for (size_t i = 0; i < count; i++)
		values[i] = cursor_over(NULL, 0);
	while (text.left > 0) {
		const struct cursor line = without_cells(text_split(&text, "\r\n"));

		if (line.left > 0 && line.next[0] != '#' &&
		    !take_field(line, names, values, count, why))
			return false;
	}
	return true;
}
