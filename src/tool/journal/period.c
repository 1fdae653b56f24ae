/* Dates and times as people type them. */
#include "common/text.h"
#include "tool/journal/journal.h"

#include <stdlib.h>
#include <time.h>

enum { TM_FIRST_YEAR = 1900 };

static struct tm
local_time(int64_t seconds)
{
	const time_t when = (time_t)seconds;
	struct tm local = { 0 };

	(void)localtime_r(&when, &local);
	return local;
}

static int64_t
midnight(struct tm day, int days_later)
{
	day = (struct tm){ .tm_year = day.tm_year,
		.tm_mon = day.tm_mon,
		.tm_mday = day.tm_mday + days_later,
		.tm_isdst = -1 };
	return mktime(&day);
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

/* A date stands for its whole day: its start, or with days_later = 1 its end. */
static bool
parse_moment(const char *text, int days_later, int64_t *seconds)
{
	enum precision { DAY, LOCAL, ZONED };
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
		{ " %H:%M ", LOCAL },
		{ " %H:%M:%S ", LOCAL },
	};

	for (size_t i = 0; i < COUNT_OF(forms); i++) {
		struct tm typed = local_time(period_today().since);
		const char *const rest = strptime(text, forms[i].format, &typed);
		const long zone = typed.tm_gmtoff;

		if (rest == NULL || *rest != '\0' || !is_real_day(typed))
			continue;
		typed.tm_isdst = -1;
		if (forms[i].precision == DAY)
			*seconds = midnight(typed, days_later);
		else
			*seconds =
			    forms[i].precision == ZONED ? timegm(&typed) - zone : mktime(&typed);
		return true;
	}
	return false;
}

static enum outcome
read_option(struct cli *cli, const char *text, int days_later, int64_t *seconds)
{
	if (text == NULL || parse_moment(text, days_later, seconds))
		return DONE;
	return cli_fail(cli, USAGE, "bad-time",
	    "Write it as 2026-03-01, as \"2026-03-01 14:30\", or as 14:30 for today.",
	    "\"%s\" is neither a date nor a time", text);
}

enum outcome
period_from_options(struct cli *cli, struct period *period)
{
	enum outcome outcome;

	*period = (struct period){ INT64_MIN, INT64_MAX };
	outcome = read_option(cli, cli->values[OPTION_SINCE], 0, &period->since);
	if (outcome != DONE)
		return outcome;
	outcome = read_option(cli, cli->values[OPTION_UNTIL], 1, &period->until);
	if (outcome != DONE)
		return outcome;
	if (period->until < period->since)
		return cli_fail(cli, USAGE, "bad-time", NULL, "--until is earlier than --since");
	return DONE;
}
