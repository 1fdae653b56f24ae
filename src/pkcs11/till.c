#include "pkcs11/till.h"

#include "money/till/till.h"

#include <libopensc/log.h>
#include <stdio.h>
#include <unistd.h>

static char first_directory[PATH_MAX];

void
module_note_directory(void)
{
	if (getcwd(first_directory, sizeof(first_directory)) == NULL)
		first_directory[0] = '\0';
}

/* A program that changes its directory must not get a new journal, which would know no id. */
static void
make_absolute(struct t104_named_file *file)
{
	char path[2 * PATH_MAX];

	if (file->path[0] == '\0' || file->path[0] == '/' || first_directory[0] == '\0')
		return;
	(void)snprintf(path, sizeof(path), "%s/%s", first_directory, file->path);
	t104_name_file(file, path);
}

/* Cryptoki has no way to tell the cashier anything, so words go to OpenSC's log. */
static void
log_text(const sc_card_t *card, const char *text)
{
	sc_do_log(card->ctx, SC_LOG_DEBUG_VERBOSE_TOOL, NULL, 0, NULL, "t104: %s", text);
}

static void
log_notice(const struct notice *notice, void *card)
{
	log_text(card, notice->text);
}

/* Each call has a till of its own, so no two threads or processes share a connection to SQLite. */
static bool
open_till(struct till *till, sc_card_t *card, enum till_need need, struct failure *error)
{
	*till = (struct till){ .caller = { .notify = log_notice, .context = card },
		.files = *t104_till_files(card),
		.card = card };
	make_absolute(&till->files.journal);
	make_absolute(&till->files.blocklist);
	return till_open(till, need, error) &&
	    (!till_has_journal(till) ||
		check_result(t104_find_keys(card->ctx, &till->keys), error));
}

static error_code
close_till(struct till *till, bool succeeded, const struct failure *error)
{
	till_close(till);
	if (succeeded)
		return T104_OK;
	log_text(till->card, error->message);
	return error->code;
}

error_code
module_sell(sc_card_t *card, const struct t104_transfer *wanted, struct writer *out)
{
	struct journal_entry sale = { .transfer = *wanted };
	struct failure error;
	struct till till;
	const bool sold =
	    open_till(&till, card, TILL_WRITES, &error) && till_sell(&till, &sale, &error);

	if (sold && out != NULL)
		t104_print_amount(out, sale.transfer.wallet, sale.transfer.after.balance);
	return close_till(&till, sold, &error);
}

error_code
module_clear_log(sc_card_t *card)
{
	struct failure error;
	struct till till;
	const bool cleared = open_till(&till, card, TILL_LOOKS, &error) &&
	    till_take_card(&till, card, &error) &&
	    check_result(t104_wallet_clear_log(card), &error);

	return close_till(&till, cleared, &error);
}
