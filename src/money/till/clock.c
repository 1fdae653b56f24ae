/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Noticing a wrong clock, and the entries that a period misses because of one. */
#include "money/till/steps.h"

#include <time.h>

enum {
	SLACK_SECONDS = 60,         /* a clock that is merely set right goes back less than this */
	EARLIEST_TIME = 1735689600, /* 2025-01-01, before any journal was written */
};

/* What one pass over the entries' times tells about a period. */
struct survey {
	struct period period;
	int64_t now;
	int64_t first, last; /* of all the times */
	int64_t trusted;     /* the latest time that the clock can have had right */
	size_t entries, inside;
	size_t doubtful; /* since then, those left out that are dated before it or ahead */
	size_t misdated; /* such entries that may have been made in the period */
};

/* Only the last entries count, so that one date in the far future is not warned of for ever. */
void
till_check_clock(struct till *till)
{
	struct failure ignored;
	sqlite3_stmt *query;
	int64_t newest = 0;
	int64_t now;

	if (till->clock_checked || !till_has_journal(till))
		return;
	till->clock_checked = true;
	query = database_prepare(&till->journal,
	    "SELECT max(time) FROM (SELECT time FROM entry ORDER BY number DESC LIMIT 500)",
	    &ignored);
	if (query != NULL && sqlite.step(query) == SQLITE_ROW)
		newest = sqlite.column_int64(query, 0);
	database_release(query);
	now = time(NULL);
	if (now + SLACK_SECONDS < newest)
		till_warn(till,
		    "the clock says %s, which is behind the journal's entry of %s; if the clock "
		    "is wrong, set it, or sales will be missing from the day's totals; if that "
		    "entry is wrong, this warning ends 500 entries after it",
		    moment_of(now).text, moment_of(newest).text);
	else if (now < EARLIEST_TIME)
		till_warn(till,
		    "the clock says %s; set it, or sales will be missing from the day's totals",
		    moment_of(now).text);
}

/* The doubtful entries were really made between the last trusted time and this one. */
static void
trust(struct survey *survey, int64_t seconds)
{
	if (survey->trusted < survey->period.until && seconds >= survey->period.since)
		survey->misdated += survey->doubtful;
	survey->doubtful = 0;
	survey->trusted = seconds;
}

static void
note_time(struct survey *survey, int64_t seconds)
{
	const bool inside = seconds >= survey->period.since && seconds < survey->period.until;

	survey->first = seconds < survey->first ? seconds : survey->first;
	survey->last = seconds > survey->last ? seconds : survey->last;
	survey->entries++;
	survey->inside += inside;
	if (seconds < survey->trusted - SLACK_SECONDS || seconds > survey->now + SLACK_SECONDS)
		survey->doubtful += !inside;
	else
		trust(survey, seconds);
}

bool
till_check_period(struct till *till, struct period period, struct failure *error)
{
	struct survey survey = { period, time(NULL), INT64_MAX, INT64_MIN, EARLIEST_TIME };
	sqlite3_stmt *query;
	int status;
	bool ok;

	if (!till_has_journal(till))
		return true;
	till_check_clock(till);
	query = database_prepare(
	    &till->journal, "SELECT time FROM entry WHERE state != 'seen' ORDER BY number", error);
	if (query == NULL)
		return false;
	while ((status = sqlite.step(query)) == SQLITE_ROW)
		note_time(&survey, sqlite.column_int64(query, 0));
	ok = status == SQLITE_DONE;
	if (!ok)
		(void)database_fail(&till->journal, error);
	database_release(query);
	trust(&survey, survey.now);
	if (ok && survey.misdated > 0)
		till_warn(till,
		    "this leaves out %zu %s made while the clock was wrong, perhaps in this "
		    "period; the journal goes from %s to %s",
		    survey.misdated, survey.misdated == 1 ? "entry that was" : "entries that were",
		    moment_of(survey.first).text, moment_of(survey.last).text);
	else if (ok && survey.inside == 0 && survey.entries > 0)
		till_warn(till, "no entry lies in this period; the journal goes from %s to %s",
		    moment_of(survey.first).text, moment_of(survey.last).text);
	return ok;
}
