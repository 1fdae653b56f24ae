/* The till's journal, and rule 11: the intent is on disk before the command goes out. */
#include "tool/till.h"

#include "common/file.h"
#include "till/blocklist.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

static const char *
variable(const char *name)
{
	const char *const value = getenv(name);

	return value != NULL && *value != '\0' ? value : NULL;
}

static bool
find_default_path(struct writer *path, bool create, struct failure *error)
{
	const char *const state = variable("XDG_STATE_HOME");
	const char *const home = variable("HOME");
	int cause = 0;

	if (state != NULL && *state == '/')
		writer_printf(path, "%s/t104", state);
	else if (home != NULL)
		writer_printf(path, "%s/.local/state/t104", home);
	if (path->len == 0 || path->failed)
		return failure_set(error, T104_ERR_NO_JOURNAL,
		    "neither XDG_STATE_HOME nor HOME names a folder for the journal");
	if (create && (cause = file_make_directories((const char *)path->data, 0700)) != 0)
		return failure_set(
		    error, T104_ERR_JOURNAL, "%s: %s", (const char *)path->data, strerror(cause));
	writer_printf(path, "/journal.db");
	return true;
}

static bool
open_journal(struct till *till, const char *path, bool create, struct failure *error)
{
	char buffer[PATH_MAX];
	struct writer default_path = writer_over(buffer, sizeof(buffer));

	if (path == NULL && !find_default_path(&default_path, create, error))
		return false;
	return database_open(&till->journal, path != NULL ? path : buffer,
	    create ? DATABASE_CREATE : DATABASE_WRITE, error);
}

enum outcome
till_reopen(struct till *till, enum till_need need)
{
	struct cli *const cli = till->cli;
	const char *const given = cli->values[OPTION_JOURNAL];
	const char *const path = given != NULL ? given : variable("T104_JOURNAL");
	const bool asked_for = path != NULL || cli->values[OPTION_ID] != NULL;
	struct failure error;

	database_close(&till->journal);
	till->strict = need == TILL_READS || (need == TILL_WRITES && asked_for);
	if (path != NULL && *path == '\0')
		return cli_fail(cli, USAGE, "usage", NULL, "--journal needs the name of a file");
	if (open_journal(till, path, need == TILL_WRITES || need == TILL_NOTES, &error))
		return DONE;
	/* Before the first payment, the default journal is simply empty. */
	if (error.code == T104_ERR_NO_JOURNAL &&
	    (need == TILL_LOOKS || (need == TILL_READS && path == NULL)))
		return DONE;
	return till_fail(till, &error);
}

enum outcome
till_open(struct cli *cli, struct till *till, enum till_need need)
{
	*till = (struct till){ .cli = cli };
	return till_reopen(till, need);
}

void
till_close(struct till *till)
{
	database_close(&till->journal);
	t104_keys_clear(&till->keys);
}

enum outcome
till_find_keys(struct till *till)
{
	return find_keys(till->cli, &till->keys);
}

enum t104_wallet_kind
till_wallet(const struct till *till)
{
	return t104_wallet_for(keys_if_any(&till->keys));
}

bool
till_has_journal(const struct till *till)
{
	return till->journal.handle != NULL;
}

enum outcome
till_fail(struct till *till, const struct failure *error)
{
	if (till->strict)
		return report_failure(till->cli, error);
	cli_warn(till->cli, "going on without the journal: %s", error->message);
	database_close(&till->journal);
	return DONE;
}

enum outcome
till_look(struct till *till)
{
	struct failure error;

	if (!till_has_journal(till) || journal_last_number(&till->journal, &till->known, &error))
		return DONE;
	return till_fail(till, &error);
}

/* The list is read only now, since it may have grown while the till waited for this card. */
enum outcome
till_check_blocklist(const struct till *till)
{
	struct cli *const cli = till->cli;
	struct blocklist_search search = { cli->values[OPTION_BLOCKLIST], serial_of(cli) };
	struct failure error;

	if (search.path == NULL)
		return DONE;
	if (*search.path == '\0')
		return cli_fail(cli, USAGE, "usage", NULL, "--blocklist needs the name of a file");
	if (!blocklist_search(&search, &error))
		return report_failure(cli, &error);
	if (search.line == 0)
		return DONE;
	return cli_fail(cli, REFUSED, "blocked-card", "Send its holder to the issuer.",
	    "card %s is blocked by %s, line %zu; no money moved", search.serial, search.path,
	    search.line);
}

enum outcome
till_note_newest(struct till *till)
{
	struct journal_entry entry = { .state = ENTRY_SEEN };
	struct t104_receipts receipts;
	struct failure error;
	enum outcome outcome;

	if (keys_if_any(&till->keys) == NULL)
		return DONE;
	outcome = report(till->cli, t104_wallet_read_receipts(till->cli->card, &receipts));
	if (outcome != DONE || receipts.newest.counter == 0)
		return outcome;
	if (!till_has_journal(till))
		outcome = till_reopen(till, TILL_NOTES);
	memcpy(entry.serial, serial_of(till->cli), sizeof(entry.serial));
	entry.transfer = (struct t104_transfer){ .wallet = T104_PURSE,
		.seconds = (uint32_t)time(NULL),
		.till = till->keys.till,
		.before = { receipts.newest.balance, .counter = receipts.newest.counter },
		.after = { receipts.newest.balance },
		.newest = receipts.newest };
	if (till_has_journal(till) && !journal_add(&till->journal, &entry, INT64_MAX, &error))
		return till_fail(till, &error);
	return outcome;
}

void
till_judge(struct journal_entry *entry, enum t104_error verdict)
{
	struct writer reason = writer_over(entry->reason, sizeof(entry->reason));

	if (verdict == T104_OK)
		entry->state = ENTRY_DONE;
	else if (verdict == T104_ERR_OUTCOME_UNKNOWN || verdict == T104_ERR_OTHER_KEYS)
		entry->state = entry->transfer.undecidable ? ENTRY_UNKNOWN : ENTRY_OPEN;
	else
		entry->state = t104_error_declines(verdict) ? ENTRY_REFUSED : ENTRY_NOT_MOVED;
	writer_printf(&reason, "%s", entry->state == ENTRY_REFUSED ? t104_error_name(verdict) : "");
}

void
till_warn_unstored(struct till *till, const struct failure *error)
{
	cli_warn(till->cli, "the result is not in the journal until the card's next tap: %s",
	    error->message);
}

struct intent {
	struct till *till;
	struct journal_entry *entry;
	struct t104_transfer caller; /* for its own hook */
	enum outcome outcome;
};

static bool
record_intent(const struct t104_transfer *transfer, void *context)
{
	struct intent *const intent = context;
	struct till *const till = intent->till;
	struct failure error;

	if (intent->caller.record_intent != NULL &&
	    !intent->caller.record_intent(transfer, intent->caller.context))
		return false;
	if (!till_has_journal(till))
		return true;
	if (journal_add(&till->journal, intent->entry, till->known, &error))
		return intent->entry->number != 0;
	intent->outcome = till_fail(till, &error);
	return intent->outcome == DONE;
}

/* The purse can refuse a sale, or show that it was made before, without being sent anything. */
static bool
store_result(struct till *till, struct journal_entry *entry, struct failure *error)
{
	if (entry->number != 0)
		return entry->state == ENTRY_OPEN || journal_conclude(&till->journal, entry, error);
	if (entry->state == ENTRY_DONE || entry->state == ENTRY_REFUSED)
		return journal_add(&till->journal, entry, till->known, error);
	return true;
}

enum outcome
till_transfer(struct till *till, struct journal_entry *entry, enum t104_error *error)
{
	struct t104_transfer *const transfer = &entry->transfer;
	struct intent intent = { till, entry, *transfer, DONE };
	struct failure unstored;

	*entry = (struct journal_entry){ .state = ENTRY_OPEN, .transfer = intent.caller };
	memcpy(entry->serial, serial_of(till->cli), sizeof(entry->serial));
	transfer->record_intent = record_intent;
	transfer->context = &intent;
	*error = t104_wallet_transfer(till->cli->card, transfer);
	transfer->record_intent = intent.caller.record_intent;
	transfer->context = intent.caller.context;
	till_judge(entry, *error);
	if (till_has_journal(till) && !store_result(till, entry, &unstored))
		till_warn_unstored(till, &unstored);
	return intent.outcome;
}
