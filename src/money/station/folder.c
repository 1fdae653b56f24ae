/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/station/folder.h"

#include "common/file.h"
#include "common/text.h"
#include "money/issuer/issuer.h"
#include "money/station/lines.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FORMAT "t104-station"

struct path
path_in(const char *folder, const char *format, ...)
{
	struct path path;
	char name[NAME_MAX + 1];
	struct writer out = writer_over(path.text, sizeof(path.text));
	va_list args;

	va_start(args, format);
	(void)vsnprintf(name, sizeof(name), format, args);
	va_end(args);
	writer_printf(&out, "%s/%s", folder, name);
	if (out.failed) {
		memset(path.text, 'x', sizeof(path.text) - 1);
		path.text[sizeof(path.text) - 1] = '\0';
	}
	return path;
}

struct path
station_path(const struct station *station, const char *name)
{
	return path_in(station->folder.text, "%s", name);
}

struct path
station_statement(const struct station *office, uint32_t period)
{
	return path_in(office->folder.text, STATION_STATEMENTS "/%" PRIu32 ".txt", period);
}

void
station_warn(const struct station *station, const char *format, ...)
{
	char text[FAILURE_MESSAGE_MAX];
	va_list args;

	va_start(args, format);
	(void)vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	station->caller.warn(text, station->caller.context);
}

bool
listing_read(struct listing *listing, const char *folder, const char *start, const char *end,
    struct failure *error)
{
	const int count = scandir(folder, &listing->entries, NULL, alphasort);

	listing->count = 0;
	if (count < 0) {
		listing->entries = NULL;
		return errno == ENOENT ? true : failure_set_file(error, folder, errno);
	}
	for (int i = 0; i < count; i++) {
		const char *const name = listing->entries[i]->d_name;
		const size_t len = strlen(name);

		if (name[0] != '.' && len >= strlen(end) &&
		    strncmp(name, start, strlen(start)) == 0 &&
		    strcmp(&name[len - strlen(end)], end) == 0)
			listing->entries[listing->count++] = listing->entries[i];
		else
			free(listing->entries[i]);
	}
	return true;
}

const char *
listing_name(const struct listing *listing, size_t index)
{
	return listing->entries[index]->d_name;
}

void
listing_free(struct listing *listing)
{
	for (size_t i = 0; i < listing->count; i++)
		free(listing->entries[i]);
	free((void *)listing->entries);
	*listing = (struct listing){ 0 };
}

bool
station_add_replaced(struct station *office, struct cursor text, struct failure *error)
{
	char serial[T104_SERIAL_LEN + 1];

	for (struct cursor value; lines_next(&text, "replaced", &value);)
		if (t104_parse_serial(value, serial) == T104_OK &&
		    set_add(&office->replaced, serial) == NULL)
			return failure_set_code(error, T104_ERR_MEMORY);
	set_sort(&office->replaced);
	return true;
}

void
station_print_replaced(const struct station *office, FILE *out)
{
	for (size_t i = 0; i < office->replaced.count; i++) {
		const char *const serial = set_at(&office->replaced, i);

		if (*serial != '\0')
			(void)fprintf(out, "replaced=%s\n", serial);
	}
}

bool
office_revoke(struct station *office, uint8_t number, uint32_t since, struct failure *error)
{
	const uint32_t known = t104_keys_revoked_at(&office->keys, number);
	const unsigned int desk = t104_desk_of(number);

	if (t104_keys_revoked(&office->keys, number) &&
	    (since == 0 || (known != 0 && known <= since)))
		return true;
	t104_keys_clear(&office->keys);
	return issuer_revoke(station_path(office, STATION_KEYS).text, desk != 0,
	    desk != 0 ? desk : number, since, &office->keys, error);
}

static void
read_member(struct station *office, struct cursor line)
{
	struct member *const member = &office->members[(uint8_t)line_number(&line)];

	member->syncs = line_number(&line);
	member->syncs_at_closing = line_number(&line);
	member->copied_at = line_number(&line);
	member->forked_in = line_number(&line);
	line_copy(text_split(&line, " "), member->latest, sizeof(member->latest));
	line_copy(line, member->name, sizeof(member->name));
}

static bool
read_state(struct station *station, struct cursor text, struct failure *error)
{
	if (lines_number(text, FORMAT) != 1)
		return failure_set(error, T104_ERR_STATION,
		    "%s is damaged, or needs a newer t104-tool",
		    station_path(station, STATION_STATE).text);
	line_copy(lines_value(text, "name"), station->name, sizeof(station->name));
	station->syncs = lines_number(text, "syncs");
	station->period = lines_number(text, "period");
	station->adopted = lines_number(text, "adopted") != 0;
	if (!station_add_replaced(station, text, error))
		return false;
	for (struct cursor value; lines_next(&text, "member", &value);)
		read_member(station, value);
	/* A closing may have been cut off, or its statement brought from another copy. */
	while (access(station_statement(station, station->period + 1).text, F_OK) == 0)
		station->period++;
	return true;
}

bool
station_save(const struct station *station, struct failure *error)
{
	struct lines lines;

	if (!lines_begin(&lines, error))
		return false;
	(void)fprintf(lines.out,
	    FORMAT "=1\nname=%s\nsyncs=%" PRIu32 "\nperiod=%" PRIu32 "\nadopted=%d\n",
	    station->name, station->syncs, station->period, station->adopted);
	for (size_t number = 0; number < T104_NUMBERS; number++) {
		const struct member *const member = &station->members[number];

		if (member->name[0] != '\0')
			(void)fprintf(lines.out,
			    "member=%zu %" PRIu32 " %" PRIu32 " %" PRIu32 " %" PRIu32 " %s %s\n",
			    number, member->syncs, member->syncs_at_closing, member->copied_at,
			    member->forked_in, member->latest[0] != '\0' ? member->latest : "-",
			    member->name);
	}
	station_print_replaced(station, lines.out);
	return lines_save(&lines, station_path(station, STATION_STATE).text, error);
}

bool
station_check_folder(const char *folder, struct failure *error)
{
	if (access(path_in(folder, STATION_STATE).text, F_OK) == 0)
		return true;
	return failure_set_hinted(error, T104_ERR_STATION,
	    "Check the name. \"t104-tool station init\" makes the office, and \"station add\" the others.",
	    "%s is no station: %s", folder,
	    errno == ENOENT && access(folder, F_OK) == 0 ? "it lacks the file \"" STATION_STATE
							   "\"" :
							   strerror(errno));
}

struct station
station_new(const char *folder, struct station_caller caller)
{
	struct station station = { caller, .lock = -1,
		.replaced = { T104_SERIAL_LEN + 1, T104_SERIAL_LEN + 1 } };

	line_copy(text_of(folder), station.folder.text, sizeof(station.folder.text));
	return station;
}

bool
station_open(struct station *station, const char *folder, bool locked, struct station_caller caller,
    struct failure *error)
{
	struct secret *text = NULL;
	int cause;
	bool ok;

	*station = station_new(folder, caller);
	if (!station_check_folder(folder, error))
		return false;
	if (locked && (cause = file_lock(station_path(station, "lock").text, &station->lock)) != 0)
		return failure_set_lock(error, folder, cause);
	if (!check_result(
		t104_keys_read(station_path(station, STATION_KEYS).text, &station->keys), error))
		return false;
	if (!lines_read(station_path(station, STATION_STATE).text, &text, error))
		return false;
	ok = read_state(station, secret_cursor(text), error);
	secret_free(&text);
	return ok;
}

void
station_close(struct station *station)
{
	t104_keys_clear(&station->keys);
	set_free(&station->replaced);
	if (station->lock >= 0)
		(void)close(station->lock);
	station->lock = -1;
}

bool
station_is_office(const struct station *station)
{
	return station->keys.till == T104_ISSUER_TILL;
}

bool
station_check_office(const struct station *station, const char *words, struct failure *error)
{
	if (station_is_office(station))
		return true;
	return failure_set_hinted(error, T104_ERR_STATION,
	    "Run this at the office, and then \"t104-tool station sync\" at both.",
	    "%s is a %s, and only the office can %s", station->name,
	    t104_handles_cash(station->keys.till) ? "desk" : "till", words);
}

bool
station_find_member(
    const struct station *office, struct cursor name, uint8_t *number, struct failure *error)
{
	for (size_t i = 1; name.left > 0 && i < T104_NUMBERS; i++)
		if (text_is(name, office->members[i].name)) {
			*number = (uint8_t)i;
			return true;
		}
	return failure_set_hinted(error, T104_ERR_STATION, "See: t104-tool station status",
	    "%s has no till or desk that is called %.*s", office->name, (int)name.left,
	    (const char *)name.next);
}
