/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/station/news.h"

#include "common/file.h"
#include "common/text.h"
#include "money/station/lines.h"
#include "money/till/blocklist.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#define FORMAT "t104-news"
#define FIRST_CONTENT "\nperiod="

bool
news_read(struct news *news, const char *path, struct failure *error)
{
	*news = (struct news){ .body = text_of("") };
	if (!lines_read(path, &news->text, error))
		return false;
	news->body = lines_body(secret_cursor(news->text));
	return digest_text(news->body, news->id) ? true : failure_set_code(error, T104_ERR_MEMORY);
}

bool
news_read_own(struct news *news, const struct station *station, struct failure *error)
{
	const struct path path = station_path(station, STATION_NEWS);

	*news = (struct news){ .body = text_of("") };
	if (access(path.text, F_OK) != 0 && errno == ENOENT)
		return true;
	if (!news_read(news, path.text, error))
		return false;
	if (news_has_tag(news, station))
		return true;
	return failure_set_hinted(error, T104_ERR_STATION,
	    "Delete that file, and sync with the newest stick.", "%s was edited or damaged",
	    path.text);
}

void
news_free(struct news *news)
{
	secret_free(&news->text);
}

bool
news_has_tag(const struct news *news, const struct station *station)
{
	return lines_number(news->body, FORMAT) == 1 &&
	    lines_have_tag(secret_cursor(news->text), &station->keys, station->keys.till);
}

uint32_t
news_number(const struct news *news)
{
	return lines_number(news->body, "number");
}

bool
news_includes(const struct news *news, const char *id)
{
	struct cursor text = news->body;

	for (struct cursor value; lines_next(&text, "follows", &value);)
		if (text_is(value, id))
			return true;
	return strcmp(news->id, id) == 0;
}

/* A list that cannot be read, or is empty, would unblock cards everywhere. */
static bool
print_blocklist(const struct station *office, FILE *out, struct failure *error)
{
	const struct path path = station_path(office, STATION_BLOCKLIST);
	struct blocklist_search search = { path.text, "0123456789ABCDEF" };
	struct secret *text = NULL;

	if (!blocklist_search(&search, error))
		return false;
	if (search.is_empty)
		return failure_set(error, T104_ERR_BLOCKLIST, BLOCKLIST_EMPTY, path.text);
	for (size_t i = 0; i < office->replaced.count; i++) {
		const char *const serial = set_at(&office->replaced, i);

		if (*serial != '\0' && !blocklist_add(path.text, serial, error))
			return false;
	}
	if (!lines_read(path.text, &text, error))
		return false;
	for (struct cursor rest = secret_cursor(text); rest.left > 0;) {
		const struct cursor line = text_split(&rest, "\r\n");

		if (line.left > 0)
			(void)fprintf(out, "list=%.*s\n", (int)line.left, (const char *)line.next);
	}
	secret_free(&text);
	return true;
}

static bool
print_content(const struct station *office, FILE *out, struct failure *error)
{
	(void)fprintf(out, "period=%" PRIu32 "\n", office->period);
	for (unsigned int number = 1; number < T104_NUMBERS; number++) {
		const struct member *const member = &office->members[number];

		if (member->name[0] != '\0')
			(void)fprintf(
			    out, "member=%u %" PRIu32 " %s\n", number, member->syncs, member->name);
		if (number != NO_TILL && t104_keys_revoked(&office->keys, (uint8_t)number))
			(void)fprintf(out, "revoked=%u %" PRIu32 "\n", number,
			    t104_keys_revoked_at(&office->keys, (uint8_t)number));
	}
	station_print_replaced(office, out);
	return print_blocklist(office, out, error);
}

/* Prints the ids that this news includes, apart from those that the known one does. */
static void
print_follows(const struct news *news, const struct news *known, FILE *out)
{
	struct cursor text = news->body;
	char id[DIGEST_TEXT_LEN + 1];

	for (struct cursor value; lines_next(&text, "follows", &value);) {
		line_copy(value, id, sizeof(id));
		if (known == NULL || !news_includes(known, id))
			(void)fprintf(out, "follows=%s\n", id);
	}
	if (news->text != NULL)
		(void)fprintf(out, "follows=%s\n", news->id);
}

static bool
has_content(const struct news *news, struct cursor content)
{
	const uint8_t *const start =
	    memmem(news->body.next, news->body.left, FIRST_CONTENT, strlen(FIRST_CONTENT));

	return start != NULL &&
	    cursor_equals(
		content, start + 1, news->body.left - (size_t)(start + 1 - news->body.next));
}

static bool
write_news(const struct station *office, const struct news *last, const struct news *other,
    struct cursor content, struct failure *error)
{
	uint32_t number = news_number(last);
	struct lines lines;

	if (!lines_begin(&lines, error))
		return false;
	if (other != NULL && news_number(other) > number)
		number = news_number(other);
	(void)fprintf(lines.out, FORMAT "=1\nnumber=%" PRIu32 "\n", number + 1);
	print_follows(last, NULL, lines.out);
	if (other != NULL)
		print_follows(other, last, lines.out);
	(void)fwrite(content.next, 1, content.left, lines.out);
	for (size_t till = 0; till < T104_NUMBERS; till++)
		if (till == T104_ISSUER_TILL || office->members[till].name[0] != '\0')
			lines_add_tag(&lines, &office->keys, (uint8_t)till);
	return lines_save(&lines, station_path(office, STATION_NEWS).text, error);
}

bool
news_publish(const struct station *office, const struct news *other, struct failure *error)
{
	struct lines content;
	struct news last;
	bool ok;

	if (!lines_begin(&content, error))
		return false;
	ok = news_read_own(&last, office, error);
	if (ok)
		ok = print_content(office, content.out, error);
	if (ok && lines_text(&content).left == 0)
		ok = failure_set_code(error, T104_ERR_MEMORY);
	if (ok && (other != NULL || !has_content(&last, lines_text(&content))))
		ok = write_news(office, &last, other, lines_text(&content), error);
	news_free(&last);
	lines_free(&content);
	return ok;
}

/* A desk's key file carries the revocations to the cards. */
static bool
apply_revocations(const struct news *news, struct station *station, struct failure *error)
{
	struct cursor text = news->body;
	struct secret *file;
	bool changed = false;
	int cause;

	for (struct cursor value; lines_next(&text, "revoked", &value);) {
		const uint8_t number = (uint8_t)line_number(&value);

		if (number == station->keys.till) {
			if (!text_save(
				text_of(""), station_path(station, STATION_REVOKED).text, error))
				return false;
		} else if (t104_handles_cash(station->keys.till) &&
		    !t104_keys_revoked(&station->keys, number)) {
			keys_mark_revoked(&station->keys, number, 0);
			changed = true;
		}
	}
	if (!changed)
		return true;
	file = t104_keys_format(&station->keys);
	cause = file != NULL ? file_save(station_path(station, STATION_KEYS).text, file->data,
				   file->len, 0600, DRAFT_REPLACE) :
			       ENOMEM;
	secret_free(&file);
	return cause == 0 ?
	    true :
	    failure_set_file(error, station_path(station, STATION_KEYS).text, cause);
}

bool
news_apply(const struct news *news, struct station *station, struct failure *error)
{
	struct cursor text = news->body;
	struct lines list;

	if (!lines_begin(&list, error))
		return false;
	for (struct cursor value; lines_next(&text, "list", &value);)
		(void)fprintf(list.out, "%.*s\n", (int)value.left, (const char *)value.next);
	if (!lines_save(&list, station_path(station, STATION_BLOCKLIST).text, error))
		return false;
	if (!apply_revocations(news, station, error))
		return false;
	/* A station that was restored must count on from where the office is. */
	text = news->body;
	for (struct cursor value; lines_next(&text, "member", &value);) {
		const uint32_t number = line_number(&value);
		const uint32_t syncs = line_number(&value);

		if (number == station->keys.till && syncs > station->syncs)
			station->syncs = syncs;
	}
	return text_save(
	    secret_cursor(news->text), station_path(station, STATION_NEWS).text, error);
}

static bool
has_list_line(const struct news *news, struct cursor line)
{
	struct cursor text = news->body;

	for (struct cursor value; lines_next(&text, "list", &value);)
		if (cursor_equals(value, line.next, line.left))
			return true;
	return false;
}

/* The office's own news has its list as lines, so it gets those that only the other has. */
static bool
take_over_blocks(const struct news *news, const struct news *own, const struct station *office,
    struct failure *error)
{
	struct cursor text = own->body;
	struct lines list;

	if (!lines_begin(&list, error))
		return false;
	for (struct cursor value; lines_next(&text, "list", &value);)
		(void)fprintf(list.out, "%.*s\n", (int)value.left, (const char *)value.next);
	text = news->body;
	for (struct cursor value; lines_next(&text, "list", &value);)
		if (!has_list_line(own, value))
			(void)fprintf(
			    list.out, "%.*s\n", (int)value.left, (const char *)value.next);
	return lines_save(&list, station_path(office, STATION_BLOCKLIST).text, error);
}

static bool
take_over_stations(const struct news *news, struct station *office, struct failure *error)
{
	struct cursor text = news->body;

	for (struct cursor value; lines_next(&text, "member", &value);) {
		struct member *const member = &office->members[(uint8_t)line_number(&value)];
		const uint32_t syncs = line_number(&value);

		if (syncs > member->syncs)
			member->syncs = member->syncs_at_closing = syncs;
		if (member->name[0] == '\0')
			line_copy(value, member->name, sizeof(member->name));
	}
	text = news->body;
	for (struct cursor value; lines_next(&text, "revoked", &value);) {
		const uint8_t number = (uint8_t)line_number(&value);

		if (!office_revoke(office, number, line_number(&value), error))
			return false;
	}
	return station_add_replaced(office, news->body, error);
}

static bool
write_behind(const struct news *news, const struct station *office, struct failure *error)
{
	const struct path path = station_path(office, STATION_BEHIND);
	const uint32_t period = lines_number(news->body, "period");
	struct lines text;

	if (!lines_begin(&text, error))
		return false;
	(void)fprintf(
	    text.out, "If a newer copy exists, use only that. Otherwise sync every station again");
	if (period > office->period)
		(void)fprintf(text.out, ", and copy the statements up to %s here if you have them",
		    station_statement(office, period).text);
	(void)fprintf(text.out,
	    ". The next closing counts all since the last statement here, so subtract what you have paid for later periods. Then delete %s.\n",
	    path.text);
	return lines_save(&text, path.text, error);
}

bool
news_take_over(const struct news *news, struct station *office, struct failure *error)
{
	struct news own = { 0 };
	bool ok = write_behind(news, office, error);

	if (ok)
		ok = news_publish(office, NULL, error);
	if (ok)
		ok = news_read_own(&own, office, error);
	if (ok)
		ok = take_over_blocks(news, &own, office, error);
	news_free(&own);
	if (!ok || !take_over_stations(news, office, error))
		return false;
	if (!station_save(office, error))
		return false;
	return news_publish(office, news, error);
}
