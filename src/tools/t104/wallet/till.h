/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The tool as a till's front end: its options, its waits for a card, and its output. */
#ifndef TOOL_WALLET_TILL_H
#define TOOL_WALLET_TILL_H

#include "money/till/till.h"
#include "tools/t104/tool.h"

#define TILL_OPTIONS OPTION_KEYS, OPTION_NEW_TAP, OPTION_JOURNAL, OPTION_STATION

enum advice { ADVISE_REPEAT, ADVISE_REFUND, ADVISE_NEW_SALE };

/* Sets the till up from the options and the settings. Close it whatever comes of that. */
enum outcome open_till(struct cli *cli, struct till *till, enum till_need need);
/* The same for a command that goes on to a card's wallet. With keys, it asks only the purse. */
enum outcome open_till_with_keys(struct cli *cli, struct till *till, enum till_need need);
/* The same, and it connects the card. */
enum outcome open_till_at_card(struct cli *cli, struct till *till, enum till_need need);
/* Connects a card that is only to be read, and has a till settle and check it. See till_inspect. */
enum outcome inspect_card(struct cli *cli, struct t104_figures *figures);
/*
 * transfer.c. Makes the sale, and reports all of its result but the line that says that it is done.
 */
enum outcome make_sale(struct cli *cli, struct till *till, struct journal_entry *entry);

/* Shows a till's notice without the commands that it would advise. The context is the cli. */
void show_notice_only(const struct notice *notice, void *context);
/* Prints the command that repeats this entry or gives it back, and puts it into the object. */
void advise_on(const struct till *till, const struct journal_entry *entry, enum advice advice,
    const char *label, json_t *object);
json_t *entry_json(const struct journal_entry *entry);

struct command_line {
	char text[4 * (3 * PATH_MAX + T104_ID_SIZE)];
};

/* Writes a command with these words that uses this till's files, whatever the environment. */
struct command_line command_for_till(const struct till *till, const char *words);

#endif
