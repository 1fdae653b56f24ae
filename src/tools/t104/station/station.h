/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What the files of the stations' commands share. */
#ifndef TOOL_STATION_H
#define TOOL_STATION_H

#include "tools/t104/audit/audit.h"

/* status.c */
void warn_if_revoked(struct cli *cli, const struct station *station);
enum outcome run_station_status(struct cli *cli);
/* Lists the tills and desks that the office knows, and when each one's journal was copied. */
void show_members(struct cli *cli, const struct station *office);
/* Warns of each whose journal has lacked earlier sales in this period. */
void warn_of_forks(struct cli *cli, const struct station *office, uint32_t period);

#endif
