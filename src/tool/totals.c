/* The journal's sums for a day, or for any other period: in all, and for each till. */
#include "tool/period.h"
#include "tool/wallet/till.h"

enum heading { PAID, REFUNDED, LOADED, RESET, OPEN, UNDECIDED, HEADING_COUNT };

static const struct {
	const char *key, *count_key, *label;
} headings[HEADING_COUNT] = {
	[PAID] = { "paid", "paid_count", "Paid" },
	[REFUNDED] = { "refunded", "refunded_count", "Refunded" },
	[LOADED] = { "loaded", "loaded_count", "Loaded" },
	[RESET] = { "reset", "reset_count", "Reset" },
	[OPEN] = { "open", "open_count", "Open" },
	[UNDECIDED] = { "unknown", "unknown_count", "Unknown" },
};

/* The vendor's wallet has no tills, so it gets the row after the last. */
enum { VENDOR_ROW = T104_TILLS_MAX + 1, ROW_COUNT };

struct sums {
	bool used;
	uint64_t amounts[HEADING_COUNT];
	size_t counts[HEADING_COUNT];
};

struct totals {
	enum t104_wallet_kind wallet; /* the purse if any entry is its, so that decimals show */
	struct sums all;
	struct sums rows[ROW_COUNT];
};

static void
add_amount(struct sums *sums, enum heading heading, uint64_t amount)
{
	sums->used = true;
	sums->amounts[heading] += amount;
	sums->counts[heading]++;
}

static bool
add_entry(const struct journal_entry *entry, void *context)
{
	static const enum heading by_kind[] = { [T104_PAY] = PAID,
		[T104_REFUND] = REFUNDED,
		[T104_LOAD] = LOADED,
		[T104_RESET] = RESET };
	struct totals *const totals = context;
	const struct t104_transfer *const transfer = &entry->transfer;
	const size_t row = transfer->wallet == T104_PURSE ? transfer->till : VENDOR_ROW;
	enum heading heading = by_kind[transfer->kind];

	if (entry->state == ENTRY_OPEN)
		heading = OPEN;
	else if (entry->state == ENTRY_UNKNOWN)
		heading = UNDECIDED;
	else if (entry->state != ENTRY_DONE)
		return true;
	if (transfer->wallet == T104_PURSE)
		totals->wallet = T104_PURSE;
	add_amount(&totals->all, heading, transfer->amount);
	add_amount(&totals->rows[row], heading, transfer->amount);
	return true;
}

/* What is open from before the period still waits for its card, so it is counted too. */
static bool
add_up(struct database *journal, struct period period, struct totals *totals, struct failure *error)
{
	struct journal_entry entry = { 0 };

	do {
		if (!journal_next_open(journal, NULL, entry.number, &entry, error))
			return false;
		if (entry.number != 0 && entry.transfer.seconds < period.since)
			(void)add_entry(&entry, totals);
	} while (entry.number != 0);
	return journal_visit(journal, period, add_entry, totals, error);
}

static void
show_end(struct cli *cli, const char *key, const char *label, int64_t seconds)
{
	const bool is_open = seconds == INT64_MIN || seconds == INT64_MAX;

	cli_set(cli, key, is_open ? json_null() : json_string(moment_with_zone(seconds).text));
	if (!is_open)
		cli_say(cli, "%-8s  %s\n", label, moment_of(seconds).text);
}

static void
put_sums(json_t *object, const struct sums *sums)
{
	for (size_t i = 0; i < HEADING_COUNT; i++) {
		put_amount(object, headings[i].key, sums->amounts[i]);
		(void)json_object_set_new(
		    object, headings[i].count_key, json_integer((json_int_t)sums->counts[i]));
	}
}

static void
put_totals(struct cli *cli, const struct totals *totals)
{
	put_sums(cli->result, &totals->all);
	cli_set(cli, "tills", json_array());
	for (int row = 0; row < ROW_COUNT; row++) {
		json_t *object;

		if (!totals->rows[row].used)
			continue;
		object =
		    json_pack("{so}", "till", row == VENDOR_ROW ? json_null() : json_integer(row));
		put_sums(object, &totals->rows[row]);
		cli_append(cli, "tills", object);
	}
}

static void
print_till(const struct cli *cli, int row, const struct sums *sums)
{
	const enum t104_wallet_kind wallet = row == VENDOR_ROW ? T104_VENDOR_WALLET : T104_PURSE;

	if (row == VENDOR_ROW || row == T104_ISSUER_TILL)
		cli_say(cli, "%-8s", row == VENDOR_ROW ? "vendor" : "issuer");
	else
		cli_say(cli, "%-8d", row);
	for (size_t i = 0; i < HEADING_COUNT; i++)
		if (i != RESET)
			cli_say(cli, "  %10s", amount_of(wallet, sums->amounts[i]).text);
	cli_say(cli, "\n");
}

static void
print_totals(const struct cli *cli, const struct totals *totals)
{
	cli_say(cli, "\n%-8s  %7s  %12s\n", "", "Entries", "Amount");
	for (size_t i = 0; i < HEADING_COUNT; i++)
		cli_say(cli, "%-8s  %7zu  %12s\n", headings[i].label, totals->all.counts[i],
		    amount_of(totals->wallet, totals->all.amounts[i]).text);
	if (totals->wallet != T104_PURSE)
		return;
	cli_say(cli, "\n%-8s", "Till");
	for (size_t i = 0; i < HEADING_COUNT; i++)
		if (i != RESET)
			cli_say(cli, "  %10s", headings[i].label);
	cli_say(cli, "\n");
	for (int row = 0; row < ROW_COUNT; row++)
		if (totals->rows[row].used)
			print_till(cli, row, &totals->rows[row]);
}

enum outcome
run_journal_totals(struct cli *cli)
{
	struct period period = period_today();
	struct totals totals = { 0 };
	struct failure error;
	struct till till;
	enum outcome outcome = DONE;

	if (cli->values[OPTION_SINCE] != NULL || cli->values[OPTION_UNTIL] != NULL)
		outcome = period_from_options(cli, &period);
	if (outcome != DONE)
		return outcome;
	outcome = open_till(cli, &till, TILL_READS);
	if (outcome != DONE)
		return outcome;
	if (till_has_journal(&till) && !add_up(&till.journal, period, &totals, &error))
		outcome = report_failure(cli, &error);
	till_close(&till);
	if (outcome != DONE)
		return outcome;
	show_end(cli, "since", "Since", period.since);
	show_end(cli, "until", "Until", period.until);
	put_totals(cli, &totals);
	print_totals(cli, &totals);
	return DONE;
}
