/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Making stations. Each is put together under another name, so that a failure leaves nothing. */
#include "common/file.h"
#include "common/text.h"
#include "money/issuer/issuer.h"
#include "money/station/copies.h"
#include "money/station/lines.h"
#include "money/station/news.h"
#include "money/till/blocklist.h"
#include "money/till/journal-scan.h"

#include <errno.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { OPEN_FOLDERS_MAX = 4 };

/* Gives the station its name, and a folder to be made in. */
static bool
begin_station(struct station *station, const char *folder, struct failure *error)
{
	struct cursor name = text_of(folder);
	struct writer out = writer_over(station->folder.text, sizeof(station->folder.text));
	struct listing listing;
	size_t characters;
	bool is_empty;

	while (name.left > 1 && name.next[name.left - 1] == '/')
		name.left--;
	writer_printf(&out, "%.*s.XXXXXX", (int)name.left, folder);
	while (memchr(name.next, '/', name.left) != NULL)
		(void)text_split(&name, "/");
	if (name.left == 0 || name.left > STATION_NAME_MAX || name.next[0] == '.' ||
	    text_trim(name).left != name.left || memchr(name.next, ',', name.left) != NULL ||
	    !text_count_printable(name, &characters))
		return failure_set(error, T104_ERR_STATION,
		    "%s: a station's name has up to %d bytes, has no comma, and starts with no dot",
		    folder, STATION_NAME_MAX);
	line_copy(name, station->name, sizeof(station->name));
	if (!listing_read(&listing, folder, "", "", error))
		return false;
	is_empty = listing.count == 0;
	listing_free(&listing);
	if (!is_empty)
		return failure_set(error, T104_ERR_STATION,
		    "%s has files in it, and a station is never overwritten", folder);
	return mkdtemp(station->folder.text) != NULL ? true :
						       failure_set_file(error, folder, errno);
}

static int
remove_one(const char *path, const struct stat *status, int kind, struct FTW *where)
{
	(void)status, (void)kind, (void)where;
	return remove(path);
}

static void
remove_folder(const char *folder)
{
	(void)nftw(folder, remove_one, OPEN_FOLDERS_MAX, FTW_DEPTH | FTW_PHYS);
}

/* Gives the folder its name if all has gone well, and otherwise removes it. */
static bool
end_station(const struct station *station, const char *folder, bool ok, struct failure *error)
{
	if (ok)
		ok = station_save(station, error);
	if (ok && rename(station->folder.text, folder) != 0)
		ok = failure_set_file(error, folder, errno);
	if (!ok)
		remove_folder(station->folder.text);
	if (ok && file_is_exposed(path_in(folder, STATION_KEYS).text))
		station_warn(station, FILE_EXPOSED, path_in(folder, STATION_KEYS).text);
	return ok;
}

static bool
write_keys_and_journal(const struct station *station, const char *adopted, struct failure *error)
{
	const struct path path = station_path(station, STATION_JOURNAL);
	struct database journal;
	bool ok;

	if (!issuer_create_key_file(
		station_path(station, STATION_KEYS).text, &station->keys, error))
		return false;
	ok = database_open(&journal, adopted != NULL ? adopted : path.text,
	    adopted != NULL ? DATABASE_LOOK : DATABASE_CREATE, error);
	if (ok && adopted != NULL)
		ok = journal_copy(&journal, path.text, error);
	database_close(&journal);
	return ok;
}

static bool
adopt_record(const struct station *office, const char *record, struct failure *error)
{
	char pins[PATH_MAX + sizeof(".pins")];

	(void)snprintf(pins, sizeof(pins), "%s.pins", record);
	if (!copy_file(office, record, station_path(office, STATION_RECORD).text, 0600, error))
		return false;
	return access(pins, F_OK) != 0 ||
	    copy_file(office, pins, station_path(office, STATION_RECORD ".pins").text, 0600, error);
}

/* An empty list is left for a heading to take its place. */
static bool
adopt_blocklist(const struct station *office, const char *path, struct failure *error)
{
	struct blocklist_search search = { path, "0123456789ABCDEF" };

	if (!blocklist_search(&search, error))
		return false;
	return search.is_empty ||
	    copy_file(office, path, station_path(office, STATION_BLOCKLIST).text, 0600, error);
}

/* An audit checks the statement's tag, and tells its period. */
static bool
adopt_statement(struct station *office, const char *statement, struct failure *error)
{
	const struct audit_request request = { .issuer = &office->keys,
		.after = statement,
		.progress = office->caller.progress,
		.context = office->caller.context };
	const struct path folder = station_path(office, STATION_STATEMENTS);
	struct books *books;
	int cause;

	if (!audit_journals(&request, &books, error))
		return false;
	office->period = books->period - 1;
	books_free(books);
	if ((cause = file_make_directories(folder.text, 0700)) != 0)
		return failure_set_file(error, folder.text, cause);
	return copy_file(
	    office, statement, station_statement(office, office->period).text, 0600, error);
}

static bool
fill_office(struct station *office, const struct t104_terms *terms, const struct adoption *adoption,
    struct failure *error)
{
	const struct path blocklist = station_path(office, STATION_BLOCKLIST);

	office->adopted = adoption->keys != NULL;
	if (!check_result(office->adopted ? t104_keys_read(adoption->keys, &office->keys) :
					    t104_keys_generate(terms, &office->keys),
		error))
		return false;
	if (!check_result(t104_check_issuer(&office->keys), error))
		return false;
	if (!write_keys_and_journal(office, adoption->journal, error))
		return false;
	if (adoption->record != NULL && !adopt_record(office, adoption->record, error))
		return false;
	if (adoption->statement != NULL && !adopt_statement(office, adoption->statement, error))
		return false;
	if (adoption->blocklist != NULL && !adopt_blocklist(office, adoption->blocklist, error))
		return false;
	if (access(blocklist.text, F_OK) != 0 &&
	    !text_save(text_of(BLOCKLIST_HEADING), blocklist.text, error))
		return false;
	return news_publish(office, NULL, error);
}

bool
station_init(const char *folder, const struct t104_terms *terms, const struct adoption *adoption,
    struct station_caller caller, struct failure *error)
{
	struct station office = station_new(folder, caller);
	bool ok = begin_station(&office, folder, error);

	if (ok)
		ok = end_station(
		    &office, folder, fill_office(&office, terms, adoption, error), error);
	station_close(&office);
	return ok;
}

/* An adopted canteen has given out keys that we may not know of, most likely the lowest. */
static bool
choose_keys(const struct station *office, bool desk, struct t104_keys *keys, struct failure *error)
{
	const unsigned int count = desk ? office->keys.terms.desks : office->keys.terms.tills;
	unsigned int chosen = 0;
	struct books *books;

	if (!station_audit(office, (struct audit_request){ 0 }, &books, error))
		return false;
	for (unsigned int i = 1; chosen == 0 && i <= count; i++) {
		const unsigned int index = office->adopted ? count + 1 - i : i;
		const uint8_t number = desk ? t104_desk_number(index) : (uint8_t)index;
		const struct till_report *const seen = &books->tills[number];

		if (office->members[number].name[0] == '\0' &&
		    !t104_keys_revoked(&office->keys, number) && !seen->has_entries &&
		    !seen->has_receipts && !seen->expected)
			chosen = index;
	}
	books_free(books);
	if (chosen == 0)
		return failure_set(error, T104_ERR_STATION,
		    "the cards allow for %u %s, and all have been used", count,
		    desk ? "desks" : "tills");
	return check_result(
	    (desk ? t104_keys_for_desk : t104_keys_for_till)(&office->keys, chosen, keys), error);
}

/* A key that is revoked is taken too, since its journal still counts. */
static bool
adopt_keys(const struct station *office, bool desk, const char *path, struct t104_keys *keys,
    struct failure *error)
{
	struct secret *ours;
	struct secret *given;
	bool fits;

	if (!check_result(t104_keys_read(path, keys), error))
		return false;
	if (keys->till == T104_ISSUER_TILL || t104_handles_cash(keys->till) != desk)
		return failure_set(
		    error, T104_ERR_STATION, "%s is not a %s's key", path, desk ? "desk" : "till");
	ours = t104_keys_station_key(&office->keys, keys->till);
	given = t104_keys_station_key(keys, keys->till);
	fits = ours != NULL && given != NULL && secret_equals(ours, given->data, given->len);
	secret_free(&ours);
	secret_free(&given);
	return fits ? true :
		      failure_set(error, T104_ERR_STATION, "%s is another issuer's key", path);
}

/* An adoption that went wrong can be made again, under the same name and with the same key. */
static bool
check_name(const struct station *office, const struct station *station, struct failure *error)
{
	const char *const known = office->members[station->keys.till].name;
	struct failure free_name;
	uint8_t number;

	if (strcmp(known, station->name) == 0)
		return true;
	if (*known != '\0')
		return failure_set(error, T104_ERR_STATION, "that is the key of %s already", known);
	if (strcmp(station->name, office->name) == 0 ||
	    station_find_member(office, text_of(station->name), &number, &free_name))
		return failure_set_hinted(error, T104_ERR_STATION, "Give the folder another name.",
		    "a station is called %s already", station->name);
	return true;
}

struct authors {
	uint8_t number;
	bool own, others;
};

static bool
note_author(const struct scanned_entry *scanned, void *context)
{
	struct authors *const authors = context;
	const struct t104_transfer *const transfer = &scanned->entry.transfer;

	if (transfer->wallet == T104_PURSE && scanned->entry.state != ENTRY_SEEN)
		*(transfer->till == authors->number ? &authors->own : &authors->others) = true;
	return !authors->own;
}

static bool
always(void *context)
{
	(void)context;
	return true;
}

static bool
check_journal_fits(const struct station *station, const char *path, struct failure *error)
{
	struct authors authors = { station->keys.till };

	if (!journal_scan(path, &(struct scan_visitor){ note_author, always, &authors }, error))
		return false;
	if (authors.others && !authors.own)
		return failure_set(
		    error, T104_ERR_STATION, "the sales in %s were all made with other keys", path);
	return true;
}

static bool
fill_station(struct station *office, struct station *station, bool desk,
    const struct adoption *adoption, struct failure *error)
{
	const struct path journal = station_path(station, STATION_JOURNAL);
	char digest[2 * SHA256_LEN + 1];

	if (!(adoption->keys != NULL ?
		    adopt_keys(office, desk, adoption->keys, &station->keys, error) :
		    choose_keys(office, desk, &station->keys, error)))
		return false;
	if (!check_name(office, station, error))
		return false;
	if (adoption->journal != NULL && !check_journal_fits(station, adoption->journal, error))
		return false;
	if (!write_keys_and_journal(station, adoption->journal, error))
		return false;
	if (adoption->journal == NULL)
		return true;
	office->members[station->keys.till].copied_at = (uint32_t)time(NULL);
	return copy_digest(journal.text, digest, error) &&
	    copy_keep(office, station->keys.till, journal.text, digest, error);
}

/* The office learns of it last, and the station has no blocklist until then, so it cannot sell. */
static bool
enrol(struct station *office, struct station *station, struct failure *error)
{
	struct news news = { 0 };
	bool ok;

	memcpy(office->members[station->keys.till].name, station->name, sizeof(station->name));
	ok = station_save(office, error);
	if (ok)
		ok = news_publish(office, NULL, error);
	if (ok)
		ok = news_read_own(&news, office, error);
	if (ok)
		ok = news_apply(&news, station, error);
	news_free(&news);
	return ok;
}

bool
station_add(struct station *office, const char *folder, bool desk, const struct adoption *adoption,
    uint8_t *number, struct failure *error)
{
	struct station station = station_new(folder, office->caller);
	bool ok;

	if (!station_check_office(office, "add a station", error) ||
	    !station_check_current(office, error))
		return false;
	ok = news_publish(office, NULL, error) && begin_station(&station, folder, error);
	if (ok)
		ok = end_station(
		    &station, folder, fill_station(office, &station, desk, adoption, error), error);
	line_copy(text_of(folder), station.folder.text, sizeof(station.folder.text));
	if (ok)
		ok = enrol(office, &station, error);
	*number = station.keys.till;
	station_close(&station);
	return ok;
}
