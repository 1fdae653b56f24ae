#include "common/csv-quotes.h"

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
static void
skip_quoted(struct cursor *text)
{
	while (text->left > 0)
		if (cursor_u8(text) == '"' && !skip(text, '"'))
			return;
}

/* True if there was anything before the delimiter. */
static bool
skip_to(struct cursor *text, uint8_t delimiter)
{
	const size_t before = text->left;

	while (text->left > 0 && text->next[0] != delimiter)
		(void)cursor_u8(text);
	return text->left < before;
}

static void
write_quoted(struct writer *out, struct cursor cell)
{
	writer_u8(out, '"');
	while (cell.left > 0) {
		const uint8_t c = cursor_u8(&cell);

		if (c == '"')
			writer_u8(out, c);
		writer_u8(out, c);
	}
	writer_u8(out, '"');
}

bool
quotes_mend(struct writer *out, struct cursor line, uint8_t delimiter, bool in_cell)
{
	for (; line.left > 0; in_cell = false) {
		struct cursor cell = line;
		bool quoted;
		bool stray;

		skip_spaces(&line);
		quoted = in_cell || skip(&line, '"');
		if (quoted)
			skip_quoted(&line);
		skip_spaces(&line);
		stray = skip_to(&line, delimiter) && quoted;
		if (stray && in_cell)
			return false;
		cell.left -= line.left;
		if (stray)
			write_quoted(out, cell);
		else
			writer_bytes(out, cell.next, cell.left);
		if (skip(&line, delimiter))
			writer_u8(out, delimiter);
	}
	return !out->failed;
}
