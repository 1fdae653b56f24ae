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

/* audit.c. Shows the books of an audit that was asked for in this way. */
enum outcome show_books(
    struct cli *cli, const struct audit_request *request, const struct books *books);
/* Clears the progress, and reports a failure of long work. */
enum outcome report_work(struct cli *cli, bool ok, const struct failure *error);

/* sums.c */
void show_sums(struct cli *cli, const struct books *books);

/* sales.c */
void show_sales(struct cli *cli, const struct books *books);
bool audits_at_office(const struct cli *cli);
/*
 * Prints the command for a load after the label, and puts it into the object under the key. The
 * office may have a wallet command of its own for it.
 */
void show_load(struct cli *cli, const struct books *books, const struct advised_load *load,
    const char *at_office, const char *label, json_t *object, const char *key);

/* card.c. Shows the one card that was asked for. */
enum outcome show_card(struct cli *cli, const struct books *books, const char *serial);

/* findings.c. Prints the findings, and gives DONE if there are none. */
enum outcome show_findings(struct cli *cli, const struct books *books);
/* Names a till or a desk. Without stations, the issuer is till 0, as in the tables. */
struct till_name {
	char text[STATION_NAME_MAX + 1];
};

struct till_name till_name_of(const struct cli *cli, uint8_t till);
/* Gives the word for a receipt of this kind, such as "payment". */
const char *noun_for(enum t104_transfer_kind kind);

#endif
