#include "tool/issue.h"

#include "common/crypto.h"
#include "common/text.h"
#include "tool/recorded.h"

#include <string.h>

#define UNKNOWN_LOAD_HINT                                                                           \
	"No later tap can tell. Go through \"t104-tool wallet\" with its holder, and if the money " \
	"is missing, add it with \"t104-tool wallet load\"."

enum { PIN_DIGITS = 10 };

struct job {
	struct cli *cli;
	sc_card_t *card;
	struct desk *desk;
	struct order order; /* the one that this card was started under */
	struct recorded recorded;
};

static enum outcome
advance(struct job *job, enum card_state state)
{
	job->recorded.known.state = state;
	return recorded_save(&job->recorded);
}

static struct cursor
first_pin(const struct job *job)
{
	return job->desk->first_pin != NULL ? pin_cursor(job->desk->first_pin) :
					      text_of(T104_FACTORY_PIN);
}

static enum outcome
confirm_pin(struct job *job, enum pin_role role)
{
	known_confirm_pin(&job->recorded.known, role);
	return advance(job, STATE_PIN_SET);
}

/* The card has just accepted the old PIN. Both are on disk before it gets the new one. */
static enum outcome
give_pin(struct job *job, struct cursor old_pin, struct cursor new_pin)
{
	struct recorded *const recorded = &job->recorded;
	enum t104_error error;
	enum outcome outcome;

	memcpy(recorded->known.key, t104_identity(job->card)->key, T104_KEY_LEN);
	if (!known_begin_change(&recorded->known, old_pin, new_pin))
		return report(job->cli, T104_ERR_MEMORY);
	outcome = advance(job, STATE_PENDING);
	if (outcome != DONE)
		return outcome;
	error = t104_change_pin(
	    job->card, recorded_pin(recorded, PIN_OLD), recorded_pin(recorded, PIN_CURRENT));
	if (error != T104_OK)
		return report(job->cli, error);
	return confirm_pin(job, PIN_CURRENT);
}

/* Someone else's card, tapped in run after run, must not be guessed down to its last try. */
static enum outcome
check_factory_pin_may_be_tried(const struct job *job)
{
	uint8_t tries = 0;
	const enum t104_error error = t104_read_tries(job->card, &tries);

	if (error != T104_OK)
		return report(job->cli, error);
	if (tries > 0 && tries < T104_TRIES_MAX)
		return cli_fail(job->cli, REFUSED, "not-new",
		    "If you know its PIN, give that in T104_PIN.",
		    "it is not in the record and has had a wrong PIN, so the factory PIN was not tried");
	return DONE;
}

/* The row is written only for a card that has shown itself to be new. */
static enum outcome
start_new_card(struct job *job)
{
	struct secret *pin;
	enum outcome outcome;

	if (job->desk->first_pin == NULL) {
		outcome = check_factory_pin_may_be_tried(job);
		if (outcome != DONE)
			return outcome;
	}
	outcome = report(job->cli, t104_login(job->card, first_pin(job)));
	if (outcome != DONE)
		return outcome;
	pin = secret_new(PIN_DIGITS);
	if (pin != NULL && crypto_random_digits(pin->data, PIN_DIGITS))
		outcome = give_pin(job, first_pin(job), pin_cursor(pin));
	else
		outcome = report(job->cli, T104_ERR_MEMORY);
	secret_free(&pin);
	return outcome;
}

/* Release 0.1 did not record the first PIN, so this run's stands in. False without memory. */
static bool
add_first_pin(struct job *job)
{
	struct known_card *const entry = &job->recorded.known;
	const struct possible_pin *const old = &entry->pins[PIN_OLD];

	if (old->pin == NULL)
		return known_set_pin(entry, PIN_OLD, first_pin(job));
	/* The first PIN of an earlier run is only a guess too, until the card has accepted it. */
	if (job->desk->first_pin == NULL || entry->edited ||
	    known_pin_is(entry, PIN_OLD, first_pin(job)))
		return true;
	return known_set_pin(entry, PIN_OTHER, first_pin(job));
}

static enum outcome
resume_pin_change(struct job *job)
{
	struct recorded *const recorded = &job->recorded;
	enum pin_role role = PIN_CURRENT;
	enum outcome outcome;

	if (!add_first_pin(job))
		return report(job->cli, T104_ERR_MEMORY);
	outcome = recorded_try_pins(recorded, &role);
	if (outcome != DONE)
		return outcome;
	if (role == PIN_CURRENT || (role == PIN_OTHER && recorded->known.edited))
		return confirm_pin(job, role);
	return give_pin(job, recorded_pin(recorded, role), recorded_pin(recorded, PIN_CURRENT));
}

static enum t104_error
configure(const struct job *job)
{
	const struct order *const order = &job->order;
	enum t104_error error = T104_OK;

	if (order->timeout != 0)
		error = t104_set_timeout(job->card, order->timeout);
	if (error == T104_OK && order->wallet)
		error = t104_wallet_set_up(job->card);
	if (error == T104_OK && order->wallet)
		error = t104_wallet_find(job->card);
	return error;
}

/* An order for the wrong wallet can never be finished, so the next run may give another. */
static enum outcome
configure_or_drop_order(struct job *job)
{
	const enum t104_error error = configure(job);
	enum outcome outcome = DONE;

	if (error == T104_ERR_NEEDS_KEYS || error == T104_ERR_NO_PURSE ||
	    error == T104_ERR_FOREIGN_CARD) {
		job->recorded.known.order[0] = '\0';
		outcome = recorded_save(&job->recorded);
	}
	return outcome != DONE ? outcome : report(job->cli, error);
}

/* The purse knows the load by this id, so it must come out the same in a later run. */
static void
name_load(const struct job *job, struct t104_transfer *transfer)
{
	struct writer id = writer_over(transfer->id, sizeof(transfer->id));

	writer_printf(&id, "opening %s", serial_of(job->cli));
}

static bool
record_load(const struct t104_transfer *transfer, void *context)
{
	struct job *const job = context;

	job->recorded.known.load = *transfer;
	return advance(job, STATE_LOADING) == DONE;
}

/* This run may have ordered no load of its own, or have lost its journal at an earlier card. */
static enum outcome
reopen_till(struct job *job)
{
	struct till *const till = &job->desk->till;
	struct failure error;

	if (till_open(till, TILL_WRITES, &error) && till_take_card(till, job->card, &error))
		return DONE;
	return report_failure(job->cli, &error);
}

/* For a card that comes again under another record. The journal must not count that load twice. */
static bool
was_last_load(struct job *job, const char *id)
{
	struct journal_entry earlier;
	struct failure ignored;
	struct t104_receipts receipts;

	return order_wallet(&job->order) == T104_PURSE && till_has_journal(&job->desk->till) &&
	    journal_find_sale(&job->desk->till.journal, id, false, &earlier, &ignored) &&
	    earlier.number != 0 && earlier.state == ENTRY_DONE &&
	    t104_wallet_read_receipts(job->card, &receipts) == T104_OK &&
	    memcmp(receipts.last.bytes, earlier.transfer.receipt.bytes, T104_RECEIPT_LEN) == 0;
}

static enum outcome
pass_over_load(struct job *job)
{
	cli_warn(job->cli,
	    "card %s has had its opening load, and gets none now. To add money, run: "
	    "t104-tool wallet load",
	    serial_of(job->cli));
	return DONE;
}

static enum outcome
load(struct job *job, uint64_t amount)
{
	struct journal_entry entry = { .transfer = { .kind = T104_LOAD, .amount = amount } };
	struct failure error = { T104_OK };
	enum outcome outcome;
	bool moved;

	outcome = reopen_till(job);
	if (outcome != DONE)
		return outcome;
	name_load(job, &entry.transfer);
	if (was_last_load(job, entry.transfer.id))
		return pass_over_load(job);
	entry.transfer.record_intent = record_load;
	entry.transfer.context = job;
	moved = till_transfer(&job->desk->till, &entry, &error);
	/* record_load has said why. */
	if (job->recorded.save_failed)
		return REFUSED;
	if (entry.transfer.repeated || (!moved && error.code == T104_ERR_ID_IN_USE))
		return pass_over_load(job);
	return moved ? DONE : report_failure(job->cli, &error);
}

/* It is never loaded again, since money that was given twice cannot be taken back. */
static enum outcome
give_up_load(struct job *job, const struct t104_transfer *transfer)
{
	const enum outcome outcome = advance(job, STATE_LOAD_UNKNOWN);

	if (outcome != DONE)
		return outcome;
	job->desk->unknown_loads++;
	return cli_fail(job->cli, REFUSED, t104_error_name(T104_ERR_OUTCOME_UNKNOWN),
	    UNKNOWN_LOAD_HINT, "its log can no longer show whether the opening load of %s arrived",
	    amount_of(transfer->wallet, transfer->amount).text);
}

static enum outcome
resume_load(struct job *job)
{
	struct t104_transfer *const transfer = &job->recorded.known.load;
	enum t104_error error;

	name_load(job, transfer);
	error = t104_wallet_settle(job->card, transfer);
	if (error == T104_ERR_NOT_APPLIED)
		return load(job, transfer->amount);
	if (error == T104_ERR_OUTCOME_UNKNOWN && transfer->undecidable)
		return give_up_load(job, transfer);
	return report(job->cli, error);
}

static enum outcome
set_up(struct job *job)
{
	const struct known_card *const entry = &job->recorded.known;
	enum outcome outcome = offer_pairing(job->cli, OFFER_IF_REFUSED);

	if (outcome == DONE && entry->state == STATE_PENDING)
		outcome = known_exists(entry) ? resume_pin_change(job) : start_new_card(job);
	if (outcome == DONE && !t104_logged_in(job->card))
		outcome = recorded_log_in(&job->recorded);
	if (outcome == DONE)
		outcome = configure_or_drop_order(job);
	if (outcome == DONE && job->order.load != 0)
		outcome = load(job, job->order.load);
	return outcome;
}

/* A new card gets this run's order, and so does one that release 0.1 started. */
static enum outcome
choose_order(struct job *job)
{
	struct known_card *const entry = &job->recorded.known;
	char ours[ORDER_TEXT_MAX];

	order_format(&job->desk->order, ours);
	job->order = job->desk->order;
	if (entry->order[0] == '\0') {
		if (entry->state != STATE_LOADING)
			order_format(&job->order, entry->order);
		return DONE;
	}
	if (!order_parse(entry->order, &job->order))
		return cli_fail(job->cli, REFUSED, "record", "Finish it with that release.",
		    "it was started by a later release, with the order %s", entry->order);
	if (job->order.wallet && strcmp(job->order.issuer, job->desk->order.issuer) != 0)
		return cli_fail(job->cli, REFUSED, t104_error_name(T104_ERR_OTHER_KEYS),
		    "Finish it with the same --keys as then, or with none if it had none.",
		    "it was started with the order %s", entry->order);
	if (strcmp(entry->order, ours) != 0)
		cli_warn(job->cli, "card %s keeps the order that it was started under: %s",
		    serial_of(job->cli), entry->order);
	return DONE;
}

static enum outcome
finish(struct job *job)
{
	enum outcome outcome;

	outcome = choose_order(job);
	if (outcome != DONE)
		return outcome;
	outcome = job->recorded.known.state == STATE_LOADING ? resume_load(job) : set_up(job);
	if (outcome != DONE)
		return outcome;
	return advance(job, STATE_ISSUED);
}

/* The record may call a card issued that has only had its PIN, or another issuer's keys. */
static enum outcome
check_purse_issued(const struct job *job)
{
	const char *const issuer = job->desk->order.issuer;
	struct t104_wallet_state state;
	struct order order;

	if (issuer[0] == '\0' ||
	    (order_parse(job->recorded.known.order, &order) && strcmp(order.issuer, issuer) == 0))
		return DONE;
	return report(job->cli, t104_wallet_read_state(job->card, &state));
}

enum outcome
issue_card(struct cli *cli, struct desk *desk, bool *was_issued)
{
	struct job job = { cli, cli->card, desk, .recorded = { cli, &desk->record } };
	struct known_card *const entry = &job.recorded.known;
	enum outcome outcome = recorded_find(&job.recorded);
	struct failure error;

	if (outcome == DONE && !till_take_card(&desk->till, cli->card, &error))
		outcome = report_failure(cli, &error);
	*was_issued = entry->state == STATE_ISSUED || entry->state == STATE_LOAD_UNKNOWN;
	if (outcome == DONE && entry->state == STATE_LOAD_UNKNOWN)
		cli_warn(cli, "card %s: it is not known whether its opening load arrived. %s",
		    serial_of(cli), UNKNOWN_LOAD_HINT);
	if (outcome == DONE)
		outcome = *was_issued ? check_purse_issued(&job) : finish(&job);
	desk->record_failed = job.recorded.save_failed;
	known_clear(entry);
	return outcome;
}
