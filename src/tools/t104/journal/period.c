/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Dates and times as people type them. */
#include "common/text.h"
#include "tools/t104/journal/journal.h"

#include <stdlib.h>
#include <time.h>

enum { TM_FIRST_YEAR = 1900 };
/* In seconds. Every zone is a whole number of quarter hours away from UTC. */
enum { ZONE_AHEAD_MAX = 15 * 3600, ZONE_STEP = 900 };

/* Gives the day's first moment. Where the clocks change at midnight, mktime may give another. */
static int64_t
midnight(struct tm day, int days_later)
{
	struct tm start = {
		.tm_year = day.tm_year, .tm_mon = day.tm_mon, .tm_mday = day.tm_mday + days_later
	};
	const int64_t in_utc = timegm(&start);
	int64_t seconds = in_utc - ZONE_AHEAD_MAX;

	while (seconds + local_time(seconds).tm_gmtoff < in_utc)
		seconds += ZONE_STEP;
	return seconds;
}

struct period
period_today(void)
{
	const struct tm today = local_time(time(NULL));

	return (struct period){ midnight(today, 0), midnight(today, 1) };
}

/* strptime takes the 30th of February, and "26" for a year. */
static bool
is_real_day(struct tm day)
{
	const struct tm typed = day;

	(void)timegm(&day);
	return typed.tm_year + TM_FIRST_YEAR >= 1970 && day.tm_mday == typed.tm_mday;
}

enum precision { DAY, LOCAL, ZONED, TIME_ALONE };

/* One end of a period, as it was typed. A time alone has today's date. */
struct typed_time {
	struct tm fields;
	enum precision precision;
};

static bool
parse_time(const char *text, struct typed_time *typed)
{
	static const struct {
		const char *format;
		enum precision precision;
	} forms[] = {
		{ " %Y-%m-%d ", DAY },
		{ " %Y-%m-%d %H:%M ", LOCAL },
		{ " %Y-%m-%dT%H:%M ", LOCAL },
		{ " %Y-%m-%d %H:%M:%S ", LOCAL },
		{ " %Y-%m-%dT%H:%M:%S ", LOCAL },
		{ " %Y-%m-%dT%H:%M:%S%z ", ZONED },
		{ " %H:%M ", TIME_ALONE },
		{ " %H:%M:%S ", TIME_ALONE },
	};

	for (size_t i = 0; i < COUNT_OF(forms); i++) {
		const char *rest;

		*typed =
		    (struct typed_time){ local_time(period_today().since), forms[i].precision };
		rest = strptime(text, forms[i].format, &typed->fields);
		if (rest != NULL && *rest == '\0' && is_real_day(typed->fields))
			return true;
	}
	return false;
}

static int64_t
seconds_of(struct typed_time typed, int days_later)
{
	const long zone = typed.fields.tm_gmtoff;

	if (typed.precision == DAY)
		return midnight(typed.fields, days_later);
	typed.fields.tm_mday += days_later;
	typed.fields.tm_isdst = -1;
	return typed.precision == ZONED ? timegm(&typed.fields) - zone : mktime(&typed.fields);
}

static enum outcome
fail_time(struct cli *cli, const char *text)
{
	return cli_fail(cli, USAGE, "bad-time",
	    "Write it as 2026-03-01, as \"2026-03-01 14:30\", or as 14:30.",
	    "\"%s\" is neither a date nor a time", text);
}

/*
 * Times alone name a shift, which began when the clock last showed its start, and may pass
 * midnight.
 */
enum outcome
period_from_options(struct cli *cli, struct period *period)
{
	const char *const since_text = cli->values[OPTION_SINCE];
	const char *const until_text = cli->values[OPTION_UNTIL];
	struct typed_time since = { 0 };
	struct typed_time until = { 0 };
	int day = 0;

	*period = (struct period){ INT64_MIN, INT64_MAX };
	if (since_text != NULL && !parse_time(since_text, &since))
		return fail_time(cli, since_text);
	if (until_text != NULL && !parse_time(until_text, &until))
		return fail_time(cli, until_text);
	if (since.precision == TIME_ALONE && seconds_of(since, 0) > time(NULL))
		day = -1;
	if (since_text != NULL)
		period->since = seconds_of(since, day);
	if (until.precision != TIME_ALONE)
		day = until.precision == DAY ? 1 : 0;
	else if (since.precision == TIME_ALONE && seconds_of(until, day) < period->since)
		day++;
	if (until_text != NULL)
		period->until = seconds_of(until, day);
	if (period->until <= period->since)
		return cli_fail(cli, USAGE, "bad-time", NULL, "--until must be later than --since");
	return DONE;
}
