/* Dates and times, as people type and read them: in local time. */
#ifndef TOOL_PERIOD_H
#define TOOL_PERIOD_H

#include "till/journal.h"
#include "tool/tool.h"

struct moment {
	char text[sizeof("2026-03-01T12:30:05+01:00")];
};

struct moment moment_of(int64_t seconds);
/* In the form of RFC 3339. */
struct moment moment_with_zone(int64_t seconds);

/* From --since and --until. An end that is not given is left open. */
enum outcome period_from_options(struct cli *cli, struct period *period);
struct period period_today(void);

#endif
