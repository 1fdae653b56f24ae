/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * A visit to the stick. Nothing on it is believed without a tag, and nothing is lost if the visit
 * is cut off.
 */
#include "common/file.h"
#include "common/text.h"
#include "money/station/copies.h"
#include "money/station/lines.h"
#include "money/station/news.h"
#include "money/till/journal.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define SLIP_FORMAT "t104-copy"
#define NEWS_START "news-"
#define PASSING_COPY "passing.db"

struct visit {
	struct station *station;
	struct path stick; /* this issuer's folder on it */
	struct sync_result *result;
	struct failure *error;
};

/* What a station says, under its tag, of a copy of its journal. */
struct slip {
	uint32_t syncs, seconds;
	uint8_t number;
	char digest[2 * SHA256_LEN + 1];
};

static struct path
copy_path(const struct visit *visit, const struct slip *slip, const char *ending)
{
	return path_in(
	    visit->stick.text, "%s%s", copy_name_of(slip->number, slip->digest).text, ending);
}

static bool
read_slip(const struct visit *visit, const char *name, struct slip *slip)
{
	const struct t104_keys *const keys = &visit->station->keys;
	struct secret *text = NULL;
	struct failure ignored;
	struct cursor body;
	bool ok;

	if (!lines_read(path_in(visit->stick.text, "%s", name).text, &text, &ignored))
		return false;
	body = lines_body(secret_cursor(text));
	*slip = (struct slip){ lines_number(body, "syncs"), lines_number(body, "time"),
		(uint8_t)lines_number(body, "station") };
	line_copy(lines_value(body, "sha256"), slip->digest, sizeof(slip->digest));
	ok = lines_number(body, SLIP_FORMAT) == 1 && slip->number != T104_ISSUER_TILL &&
	    text_is_printable(text_of(slip->digest)) && strchr(slip->digest, '/') == NULL &&
	    lines_have_tag(secret_cursor(text), keys, slip->number);
	secret_free(&text);
	return ok;
}

static bool
write_slip(const struct visit *visit, const struct slip *slip)
{
	struct lines lines;

	if (!lines_begin(&lines, visit->error))
		return false;
	(void)fprintf(lines.out,
	    SLIP_FORMAT "=1\nstation=%u\nsyncs=%" PRIu32 "\ntime=%" PRIu32 "\nsha256=%s\n",
	    slip->number, slip->syncs, slip->seconds, slip->digest);
	lines_add_tag(&lines, &visit->station->keys, slip->number);
	return lines_save(&lines, copy_path(visit, slip, ".txt").text, visit->error);
}

/* Takes one file of news, if this station lacks it. */
static bool
take_news(
    const struct visit *visit, const char *name, const struct news *own, const struct news *found)
{
	struct station *const station = visit->station;

	if (news_includes(own, found->id)) {
		visit->result->found_news = true;
		return true;
	}
	if (!news_has_tag(found, station)) {
		station_warn(station, "%s/%s is damaged, or is not for %s; it was left alone",
		    visit->stick.text, name, station->name);
		return true;
	}
	if (station_is_office(station))
		return news_take_over(found, station, visit->error);
	if (own->text != NULL && !news_includes(found, own->id)) {
		station_warn(station,
		    "the stick's news lacks some that %s has, so the office was restored or copied; sync the office with this stick",
		    station->name);
		return true;
	}
	visit->result->is_new = visit->result->found_news = true;
	return news_apply(found, station, visit->error);
}

static bool
take_all_news(const struct visit *visit)
{
	struct listing listing;
	bool ok = listing_read(&listing, visit->stick.text, NEWS_START, ".txt", visit->error);

	for (size_t i = 0; ok && i < listing.count; i++) {
		const char *const name = listing_name(&listing, i);
		struct failure unread;
		struct news found = { 0 };
		struct news own;

		ok = news_read_own(&own, visit->station, visit->error);
		if (ok && news_read(&found, path_in(visit->stick.text, "%s", name).text, &unread))
			ok = take_news(visit, name, &own, &found);
		else if (ok)
			station_warn(visit->station, "%s", unread.message);
		news_free(&found);
		news_free(&own);
	}
	listing_free(&listing);
	return ok;
}

/* Leaves this news, and removes what it includes, and the drafts of that. */
static bool
leave_news(const struct visit *visit, const struct news *own)
{
	const struct path path = path_in(visit->stick.text, NEWS_START "%s.txt", own->id);
	struct listing listing;

	if (!text_save(secret_cursor(own->text), path.text, visit->error))
		return false;
	if (!listing_read(&listing, visit->stick.text, NEWS_START, "", visit->error))
		return false;
	for (size_t i = 0; i < listing.count; i++) {
		const struct path other =
		    path_in(visit->stick.text, "%s", listing_name(&listing, i));
		char id[DIGEST_TEXT_LEN + 1];

		line_copy(text_of(listing_name(&listing, i) + strlen(NEWS_START)), id, sizeof(id));
		if (strcmp(other.text, path.text) != 0 && news_includes(own, id))
			(void)unlink(other.text);
	}
	listing_free(&listing);
	return true;
}

static int
compare_slips(const void *left, const void *right)
{
	const struct slip *const a = left;
	const struct slip *const b = right;

	return (a->syncs > b->syncs) - (a->syncs < b->syncs);
}

/* Gives the good slips whose names start so, oldest first. The caller frees them. */
static bool
read_slips(const struct visit *visit, const char *start, struct slip **slips, size_t *count)
{
	struct listing listing;

	*count = 0;
	if (!listing_read(&listing, visit->stick.text, start, ".txt", visit->error))
		return false;
	*slips = calloc(listing.count + 1, sizeof(**slips));
	for (size_t i = 0; *slips != NULL && i < listing.count; i++) {
		const char *const name = listing_name(&listing, i);

		if (read_slip(visit, name, &(*slips)[*count]))
			(*count)++;
		else if (station_is_office(visit->station) &&
		    strncmp(name, NEWS_START, strlen(NEWS_START)) != 0)
			station_warn(visit->station,
			    "%s/%s was edited or damaged, so its journal was not taken; sync that station again",
			    visit->stick.text, name);
	}
	listing_free(&listing);
	if (*slips == NULL)
		return failure_set_code(visit->error, T104_ERR_MEMORY);
	qsort(*slips, *count, sizeof(**slips), compare_slips);
	return true;
}

/* Removes the station's files from the stick, but for the copies that these slips are for. */
static bool
clear_away(const struct visit *visit, const struct slip *slips, size_t count)
{
	struct listing listing;

	if (!listing_read(&listing, visit->stick.text,
		copy_name_of(visit->station->keys.till, "").text, "", visit->error))
		return false;
	for (size_t i = 0; i < listing.count; i++) {
		const struct path path =
		    path_in(visit->stick.text, "%s", listing_name(&listing, i));
		bool wanted = false;

		for (size_t j = 0; j < count; j++)
			wanted |= strcmp(path.text, copy_path(visit, &slips[j], ".db").text) == 0 ||
			    strcmp(path.text, copy_path(visit, &slips[j], ".txt").text) == 0;
		if (!wanted)
			(void)unlink(path.text);
	}
	listing_free(&listing);
	return true;
}

static bool
take_snapshot(const struct visit *visit, const char *path, struct slip *slip)
{
	struct database journal;
	bool ok = database_open(&journal, station_path(visit->station, STATION_JOURNAL).text,
	    DATABASE_LOOK, visit->error);

	(void)unlink(path);
	if (ok)
		ok = journal_copy(&journal, path, visit->error);
	database_close(&journal);
	return ok && copy_digest(path, slip->digest, visit->error);
}

/* An earlier copy stays if it has sales that this one lacks, as after a restore. */
static bool
replace_copies(const struct visit *visit, const char *snapshot, struct slip *slips, size_t count)
{
	struct station *const station = visit->station;
	struct slip slip = { .seconds = (uint32_t)time(NULL), station->keys.till };
	size_t kept = 0;

	if (count > 0 && slips[count - 1].syncs > station->syncs)
		station->syncs = slips[count - 1].syncs;
	slip.syncs = ++station->syncs;
	if (!station_save(station, visit->error) || !clear_away(visit, slips, count))
		return false;
	if (!take_snapshot(visit, snapshot, &slip))
		return false;
	/* On a share, the office may be another user. */
	if (!copy_file(station, snapshot, copy_path(visit, &slip, ".db").text, 0644, visit->error))
		return false;
	if (!write_slip(visit, &slip))
		return false;
	for (size_t i = 0; i < count; i++) {
		bool included = true;

		if (!copy_includes(station, snapshot, copy_path(visit, &slips[i], ".db").text,
			&included, visit->error) &&
		    visit->error->code == T104_ERR_STOPPED)
			return false;
		if (!included)
			slips[kept++] = slips[i];
	}
	slips[kept++] = slip;
	return clear_away(visit, slips, kept);
}

static bool
leave_journal(const struct visit *visit)
{
	const struct path snapshot = station_path(visit->station, PASSING_COPY);
	struct slip *slips = NULL;
	size_t count;
	bool ok =
	    read_slips(visit, copy_name_of(visit->station->keys.till, "").text, &slips, &count);

	if (ok)
		ok = replace_copies(visit, snapshot.text, slips, count);
	(void)unlink(snapshot.text);
	free(slips);
	return ok;
}

/* A copy that is not as its slip says is no failure, since the others must still be taken. */
static bool
take_journal(const struct visit *visit, const struct slip *slip, const char *passing)
{
	struct station *const office = visit->station;
	struct member *const member = &office->members[slip->number];
	const struct path from = copy_path(visit, slip, ".db");
	const struct path kept = path_in(office->folder.text, STATION_JOURNALS "/%s.db",
	    copy_name_of(slip->number, slip->digest).text);
	char digest[sizeof(slip->digest)] = "";
	struct failure cause = { T104_OK };

	if (access(kept.text, F_OK) != 0) {
		if (copy_file(office, from.text, passing, 0600, &cause) &&
		    copy_digest(passing, digest, &cause) && strcmp(digest, slip->digest) != 0)
			(void)failure_set(&cause, T104_ERR_JOURNAL_DAMAGED,
			    "%s was edited or damaged", from.text);
		if (cause.code == T104_OK)
			(void)copy_keep(office, slip->number, passing, digest, &cause);
	}
	if (cause.code == T104_ERR_STOPPED) {
		*visit->error = cause;
		return false;
	}
	if (cause.code != T104_OK) {
		station_warn(office, "the journal of %s was not taken, so sync it again: %s",
		    member->name, cause.message);
	} else if (slip->syncs > member->syncs) {
		member->syncs = slip->syncs;
		member->copied_at = slip->seconds;
	}
	return true;
}

static bool
take_journals(const struct visit *visit)
{
	struct station *const office = visit->station;
	const struct path passing = station_path(office, PASSING_COPY);
	struct slip *slips = NULL;
	size_t count;
	bool ok = read_slips(visit, "", &slips, &count);

	for (size_t i = 0; ok && i < count; i++) {
		if (office->members[slips[i].number].name[0] != '\0')
			ok = take_journal(visit, &slips[i], passing.text);
		else
			station_warn(office, "%s is from a station that this office does not know",
			    copy_path(visit, &slips[i], ".db").text);
	}
	(void)unlink(passing.text);
	free(slips);
	return ok && station_save(office, visit->error);
}

static bool
find_stick(struct visit *visit, const char *stick)
{
	const uint8_t *const issuer = visit->station->keys.issuer;
	struct stat status;

	if (stat(stick, &status) != 0 || !S_ISDIR(status.st_mode))
		return failure_set_hinted(visit->error, T104_ERR_FILE,
		    "Plug the stick in, and name its folder.", "%s is no folder", stick);
	visit->stick =
	    path_in(stick, "t104-%02X%02X%02X%02X", issuer[0], issuer[1], issuer[2], issuer[3]);
	if (mkdir(visit->stick.text, 0777) != 0 && errno != EEXIST)
		return failure_set_file(visit->error, visit->stick.text, errno);
	return true;
}

static bool
replace_lost_journal(const struct station *station, struct failure *error)
{
	const struct path path = station_path(station, STATION_JOURNAL);
	struct database journal;
	bool ok;

	if (access(path.text, F_OK) == 0 || errno != ENOENT)
		return true;
	station_warn(station,
	    "%s has gone, so a new one is begun; sales that never reached a stick count only once another station sees their cards",
	    path.text);
	ok = database_open(&journal, path.text, DATABASE_CREATE, error);
	database_close(&journal);
	return ok;
}

/* The news comes first, so that a full stick still blocks cards. */
bool
station_sync(
    struct station *station, const char *stick, struct sync_result *result, struct failure *error)
{
	struct visit visit = { station, .result = result, error };
	struct news own;
	bool ok;

	*result = (struct sync_result){ 0 };
	if (!find_stick(&visit, stick) || !take_all_news(&visit))
		return false;
	if (!replace_lost_journal(station, error))
		return false;
	if (station_is_office(station) &&
	    (!take_journals(&visit) || !news_publish(station, NULL, error)))
		return false;
	ok = news_read_own(&own, station, error);
	result->news = news_number(&own);
	/* This also mends a blocklist that was lost or edited here. */
	if (ok && own.text != NULL && !station_is_office(station))
		ok = news_apply(&own, station, error);
	if (ok && own.text != NULL)
		ok = leave_news(&visit, &own);
	news_free(&own);
	return ok && (station_is_office(station) || leave_journal(&visit));
}
