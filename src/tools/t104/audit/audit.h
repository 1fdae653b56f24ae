/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What the files of the audit command share. */
#ifndef TOOL_AUDIT_H
#define TOOL_AUDIT_H

#include "money/audit/audit.h"
#include "money/till/describe.h"
#include "tools/t104/tool.h"

/* progress.c. The state of the line that shows progress on a terminal. */
struct progress_line {
	bool shown;
	enum audit_stage stage;
	int64_t next_ms;
};

/* Redraws the line, and gives false after Ctrl-C. The context is a zeroed progress_line. */
bool progress_show(const struct audit_progress *progress, void *context);
void progress_clear(const struct progress_line *line);

/* sums.c */
void show_sums(struct cli *cli, const struct books *books);

/* sales.c */
void show_sales(struct cli *cli, const struct books *books);
/* Prints the command for a load after the label, and puts it into the object under the key. */
void show_load(struct cli *cli, const struct books *books, const struct advised_load *load,
    const char *label, json_t *object, const char *key);

/* card.c. Shows the one card that was asked for. */
enum outcome show_card(struct cli *cli, const struct books *books, const char *serial);
enum outcome run_block(struct cli *cli);

/* findings.c. Prints the findings, and gives DONE if there are none. */
enum outcome show_findings(struct cli *cli, const struct books *books);
/* Names a till or a desk. The issuer is till 0, as in the tables. */
struct till_name {
	char text[sizeof("till 255")];
};

struct till_name till_name_of(uint8_t till);
/* Gives the word for a receipt of this kind, such as "payment". */
const char *noun_for(enum t104_transfer_kind kind);

#endif
