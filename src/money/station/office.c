/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The office's audits and closings. */
#include "common/file.h"
#include "common/text.h"
#include "money/station/lines.h"
#include "money/station/news.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool
station_check_current(const struct station *office, struct failure *error)
{
	const struct path path = station_path(office, STATION_BEHIND);
	struct secret *text = NULL;

	if (access(path.text, F_OK) != 0)
		return true;
	if (!lines_read(path.text, &text, error))
		return false;
	(void)failure_set(error, T104_ERR_OFFICE_BEHIND,
	    "%s has found news that it lacked, so it was restored or copied. %.*s", office->name,
	    (int)text_trim(secret_cursor(text)).left,
	    (const char *)text_trim(secret_cursor(text)).next);
	secret_free(&text);
	return false;
}

bool
station_has_synced(const struct member *member)
{
	return member->syncs > member->syncs_at_closing;
}

static bool
audit_listed(const struct station *office, const struct listing *copies,
    struct audit_request request, struct books **books, struct failure *error)
{
	const struct path last = station_statement(office, office->period);
	struct path *const paths = calloc(copies->count + 1, sizeof(*paths));
	const char **const journals = (const char **)calloc(copies->count + 1, sizeof(*journals));
	bool ok = paths != NULL && journals != NULL;

	for (size_t i = 0; ok && i <= copies->count; i++) {
		paths[i] = i < copies->count ?
		    path_in(office->folder.text, STATION_JOURNALS "/%s", listing_name(copies, i)) :
		    station_path(office, STATION_JOURNAL);
		journals[i] = paths[i].text;
	}
	request.journals = journals;
	request.journal_count = copies->count + 1;
	request.issuer = &office->keys;
	request.after = office->period > 0 ? last.text : NULL;
	request.progress = office->caller.progress;
	request.context = office->caller.context;
	ok = ok ? audit_journals(&request, books, error) : failure_set_code(error, T104_ERR_MEMORY);
	if (*books != NULL)
		(*books)->desk_journal = NULL;
	free(paths);
	free((void *)journals);
	return ok;
}

bool
station_audit(const struct station *office, struct audit_request request, struct books **books,
    struct failure *error)
{
	struct listing copies;
	bool ok;

	*books = NULL;
	if (!station_check_office(office, "audit", error))
		return false;
	ok = listing_read(&copies, station_path(office, STATION_JOURNALS).text, "", ".db", error);
	if (ok)
		ok = audit_listed(office, &copies, request, books, error);
	listing_free(&copies);
	return ok;
}

static bool
check_synced(const struct station *office, const char *without, struct failure *error)
{
	bool excused[T104_NUMBERS] = { false };
	char names[FAILURE_MESSAGE_MAX / 2] = "";
	struct writer out = writer_over(names, sizeof(names));

	for (struct cursor rest = text_of(without != NULL ? without : ""); rest.left > 0;) {
		uint8_t number = 0;

		if (!station_find_member(office, text_trim(text_split(&rest, ",")), &number, error))
			return false;
		excused[number] = true;
	}
	for (size_t number = 1; number < T104_NUMBERS; number++) {
		const struct member *const member = &office->members[number];

		if (member->name[0] != '\0' && !station_has_synced(member) && !excused[number] &&
		    !t104_keys_revoked(&office->keys, (uint8_t)number))
			writer_printf(&out, "%s%s", out.len > 0 ? ", " : "", member->name);
	}
	if (out.len == 0)
		return true;
	return failure_set_hinted(error, T104_ERR_NOT_SYNCED,
	    "Run \"t104-tool station sync STICK\" there, and then here. To close all the same, name them after --without.",
	    "no journal has come in this period from: %s", names);
}

bool
station_close_period(struct station *office, const char *without, bool all, struct books **books,
    struct path *statement, struct failure *error)
{
	const struct path folder = station_path(office, STATION_STATEMENTS);
	struct failure unsaved;
	int cause;

	*books = NULL;
	*statement = station_statement(office, office->period + 1);
	if (!station_check_office(office, "close a period", error) ||
	    !station_check_current(office, error))
		return false;
	if (!check_synced(office, without, error))
		return false;
	if ((cause = file_make_directories(folder.text, 0700)) != 0)
		return failure_set_file(error, folder.text, cause);
	if (!station_audit(office, (struct audit_request){ .close = statement->text, .all = all },
		books, error))
		return false;
	office->period++;
	for (size_t number = 0; number < T104_NUMBERS; number++)
		office->members[number].syncs_at_closing = office->members[number].syncs;
	/* The statement is what counts, so its sums must be shown in any case. */
	if (!station_save(office, &unsaved))
		station_warn(office, "%s", unsaved.message);
	return true;
}

bool
station_revoke(struct station *office, const char *name, uint32_t since, uint8_t *number,
    struct failure *error)
{
	if (!station_check_office(office, "revoke a station", error))
		return false;
	if (!station_find_member(office, text_of(name), number, error))
		return false;
	return office_revoke(office, *number, since, error);
}
