/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/not-a-list.h"

#include "common/text.h"
#include "money/till/serial-text.h"

#include <string.h>

enum { STATUS_DIGITS = 3, STATUS_MIN = 300, STATUS_MAX = 599 };

static bool
starts_with(struct cursor text, const char *start)
{
	return text.left >= strlen(start) && text_is(cursor_over(text.next, strlen(start)), start);
}

static bool
contains(struct cursor text, const char *part)
{
	for (; text.left > 0; (void)cursor_u8(&text))
		if (starts_with(text, part))
			return true;
	return false;
}

/* A heading such as <serial> is none, since nothing closes it. */
static bool
is_markup(struct cursor text)
{
	if (!starts_with(text, "<"))
		return false;
	return starts_with(text, "<!") || starts_with(text, "<?") || starts_with(text, "<html") ||
	    contains(text, "</") || contains(text, "/>");
}

/* A heading such as [lost cards] is none. */
static bool
is_json(struct cursor text)
{
	const uint8_t bracket = cursor_u8(&text);

	text = text_trim(text);
	return (bracket == '{' || bracket == '[') && text.left > 0 && text.next[0] != '\0' &&
	    strchr("\"{}[]", text.next[0]) != NULL;
}

static bool
is_status_number(struct cursor word)
{
	uint64_t number = 0;

	return word.left == STATUS_DIGITS && text_to_number(word, STATUS_MAX, &number) &&
	    number >= STATUS_MIN;
}

/* As in "404: Not Found", "Error 502", "Forbidden" or "HTTP/1.1 403". A row of cells is none. */
static bool
is_http_status(struct cursor line)
{
	static const char *const phrases[] = { "access denied", "bad gateway", "bad request",
		"forbidden", "found. redirecting", "gateway time", "internal server error",
		"moved permanently", "not found", "page not found", "redirecting to",
		"service unavailable", "too many requests", "unauthorized" };

	if (starts_with(line, "HTTP/"))
		return !contains(line, " 200");
	if (contains(line, ",") || contains(line, ";") || contains(line, "\t") ||
	    serial_survey_of(line).plausible)
		return false;
	for (size_t i = 0; i < COUNT_OF(phrases); i++)
		if (starts_with(line, phrases[i]))
			return true;
	while (line.left > 0) {
		const struct cursor word = text_split(&line, " :.-()");

		if (word.left > 0 && !text_is(word, "error") && !text_is(word, "code") &&
		    !text_is(word, "http") && !text_is(word, "status"))
			return is_status_number(word);
	}
	return false;
}

const char *
name_failed_download(struct cursor text)
{
	text = text_trim(text);
	if (is_markup(text))
		return "a web page";
	if (is_json(text))
		return "JSON";
	return is_http_status(text_split(&text, "\r\n")) ? "a server's error" : NULL;
}

bool
is_other_format(struct cursor text)
{
	if (starts_with(text, "#!"))
		return true;
	while (text.left > 0) {
		const struct cursor line = text_trim(text_split(&text, "\r\n"));

		if (starts_with(line, "t104-") || starts_with(line, "-----BEGIN") ||
		    starts_with(line, "enc=") ||
		    (contains(line, "public_key") && contains(line, "pin")))
			return true;
	}
	return false;
}
