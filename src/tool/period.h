/* Dates and times, as people type and read them: in local time. */
#ifndef TOOL_PERIOD_H
#define TOOL_PERIOD_H

#include "till/journal.h"
#include "tool/tool.h"

/* From --since and --until. An end that is not given is left open. */
enum outcome period_from_options(struct cli *cli, struct period *period);
struct period period_today(void);

#endif
