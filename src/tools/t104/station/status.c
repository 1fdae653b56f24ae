/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What is open or due at a station. */
#include "money/till/unfinished.h"
#include "tools/t104/station/station.h"
#include "tools/t104/wallet/till.h"

void
show_members(struct cli *cli, const struct station *office)
{
	cli_set(cli, "stations", json_array());
	for (size_t number = 1; number < T104_NUMBERS; number++) {
		const struct member *const member = &office->members[number];
		const bool revoked = t104_keys_revoked(&office->keys, (uint8_t)number);
		json_t *object;

		if (member->name[0] == '\0')
			continue;
		object = json_pack("{si ss? sb sb}", "till", (int)number, "copied",
		    member->copied_at != 0 ? moment_with_zone(member->copied_at).text : NULL,
		    "synced", station_has_synced(member), "revoked", revoked);
		put_holder(cli, object, (uint8_t)number);
		cli_append(cli, "stations", object);
		if (member->copied_at == 0)
			cli_say(cli, "  %s: no journal has come", member->name);
		else
			cli_say(cli, "  %s: its journal was copied at %s%s", member->name,
			    moment_of(member->copied_at).text,
			    station_has_synced(member) || revoked ?
				"" :
				", and none has come in this period");
		cli_say(cli, revoked ? "; it is revoked\n" : "\n");
	}
}

void
warn_of_forks(struct cli *cli, const struct station *office, uint32_t period)
{
	for (size_t number = 1; number < T104_NUMBERS; number++)
		if (office->members[number].forked_in == period)
			cli_warn(cli,
			    "a journal of %s lacked sales that an earlier one had, so it was restored, or its folder was copied to two computers; "
			    "both are audited, but use each folder on one computer only",
			    office->members[number].name);
}

void
warn_if_revoked(struct cli *cli, const struct station *station)
{
	if (files_station_is_revoked(files_of(cli)))
		cli_warn(cli, "%s is revoked, and makes no further sale", station->name);
}

static enum outcome
show_office(struct cli *cli, const struct station *office)
{
	struct books *books = NULL;
	struct failure error;
	const enum outcome outcome = report_work(
	    cli, station_audit(office, (struct audit_request){ 0 }, &books, &error), &error);

	if (outcome != DONE)
		return outcome;
	cli_set(cli, "period", json_integer(books->period));
	cli_say(cli, "Period %u is open.\n", books->period);
	show_members(cli, office);
	show_sales(cli, books);
	warn_of_forks(cli, office, books->period);
	if (books->finding_count > 0)
		cli_warn(cli, "the books have findings, which \"t104-tool audit\" shows");
	if (!station_check_current(office, &error))
		cli_warn(cli, "%s", error.message);
	books_free(books);
	return DONE;
}

static void
show_entry(struct cli *cli, const char *key, const struct journal_entry *entry, const char *remark)
{
	cli_append(cli, key, entry_json(entry));
	cli_say(cli, "  card %s: %s %s\n", entry->serial, description_of(entry).text, remark);
}

static bool
show_journal(struct cli *cli, struct till *till, struct failure *error)
{
	struct journal_entry entry = { 0 };
	size_t count = 0;

	cli_set(cli, "open", json_array());
	cli_set(cli, "refunds", json_array());
	cli_set(cli, "unfinished", json_array());
	for (;; count++) {
		if (!journal_next_open(&till->journal, NULL, entry.number, &entry, error))
			return false;
		if (entry.number == 0)
			break;
		show_entry(cli, "open", &entry, "is open until that card comes back");
	}
	for (uint64_t rest;; count++) {
		if (!unfinished_next(till, NULL, &entry, &rest, error))
			return false;
		if (rest == 0)
			break;
		if (entry_refund_is_due(&entry))
			show_entry(cli, "refunds", &entry,
			    "is due; with that card, run: t104-tool wallet repay");
		else
			show_entry(cli, "unfinished", &entry,
			    "went through unnoticed; repeat it under its id, or take it back");
	}
	cli_say(cli, "%s", count == 0 ? "Nothing is open or due.\n" : "");
	return true;
}

enum outcome
run_station_status(struct cli *cli)
{
	struct station *station;
	struct failure error;
	struct till till;
	enum outcome outcome = find_station(cli, false, &station);

	if (outcome != DONE)
		return outcome;
	cli_set(cli, "till", json_integer(station->keys.till));
	put_holder(cli, cli->result, station->keys.till);
	if (station_is_office(station))
		return show_office(cli, station);
	cli_say(cli, "%s is a %s.\n", station->name,
	    t104_handles_cash(station->keys.till) ? "desk" : "till");
	warn_if_revoked(cli, station);
	outcome = open_till(cli, &till, TILL_READS);
	if (outcome == DONE && !show_journal(cli, &till, &error))
		outcome = report_failure(cli, &error);
	till_close(&till);
	return outcome;
}
