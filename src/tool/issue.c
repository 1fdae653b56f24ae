#include "tool/issue.h"

#include "common/crypto.h"
#include "common/text.h"

enum { PIN_DIGITS = 10 };

struct job {
	struct cli *cli;
	sc_card_t *card;
	struct order *order;
	struct record_entry entry;
};

static enum outcome
advance(struct job *job, enum card_state state)
{
	struct store_error error;

	job->entry.state = state;
	if (record_store(
		&job->order->record, t104_identity(job->card), job->entry.pin, &job->entry, &error))
		return DONE;
	job->order->record_failed = true;
	return report_store(job->cli, &error);
}

static struct cursor
first_pin(const struct job *job)
{
	return job->order->first_pin != NULL ? pin_cursor(job->order->first_pin) :
					       text_of(T104_FACTORY_PIN);
}

static enum outcome
give_pin(struct job *job)
{
	const enum t104_error error =
	    t104_change_pin(job->card, first_pin(job), pin_cursor(job->entry.pin));

	if (error != T104_OK)
		return report(job->cli, error);
	return advance(job, STATE_PIN_SET);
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
	enum outcome outcome;

	if (job->order->first_pin == NULL) {
		outcome = check_factory_pin_may_be_tried(job);
		if (outcome != DONE)
			return outcome;
	}
	outcome = report(job->cli, t104_login(job->card, first_pin(job)));
	if (outcome != DONE)
		return outcome;
	job->entry.pin = secret_new(PIN_DIGITS);
	if (job->entry.pin == NULL)
		return report(job->cli, T104_ERR_MEMORY);
	if (!crypto_random_digits(job->entry.pin->data, PIN_DIGITS))
		return report(job->cli, T104_ERR_MEMORY);
	outcome = advance(job, STATE_PENDING);
	if (outcome != DONE)
		return outcome;
	return give_pin(job);
}

/*
 * The card has one of two PINs, and the right one gives back the try that the wrong one cost.
 * The tries choose which goes first, so that a guess cut off by another pull is not repeated.
 */
static enum outcome
resume_pin_change(struct job *job)
{
	uint8_t tries = 0;
	enum t104_error error = t104_read_tries(job->card, &tries);
	bool recorded = tries % 2 == T104_TRIES_MAX % 2;

	if (error != T104_OK)
		return report(job->cli, error);
	for (int guess = 0; guess < 2; guess++, recorded = !recorded) {
		error =
		    t104_login(job->card, recorded ? pin_cursor(job->entry.pin) : first_pin(job));
		if (error == T104_OK)
			return recorded ? advance(job, STATE_PIN_SET) : give_pin(job);
		if (error != T104_ERR_PIN_INCORRECT && error != T104_ERR_PIN_REPEATED)
			break;
	}
	return report(job->cli, error);
}

static enum t104_error
configure(const struct job *job)
{
	const struct order *const order = job->order;
	enum t104_error error = T104_OK;

	if (!t104_logged_in(job->card))
		error = t104_login(job->card, pin_cursor(job->entry.pin));
	if (error == T104_OK && order->timeout != 0)
		error = t104_set_timeout(job->card, order->timeout);
	if (error == T104_OK && order->wallet)
		error = t104_wallet_set_up(job->card);
	if (error == T104_OK && order->wallet)
		error = t104_wallet_find(job->card);
	return error;
}

/* The wallet's state is on disk before the load goes out, so a later tap can tell if it arrived. */
static enum outcome
load(struct job *job, uint16_t amount)
{
	struct t104_transfer *const transfer = &job->entry.load;
	enum outcome outcome;

	*transfer = (struct t104_transfer){ .kind = T104_LOAD, .amount = amount };
	outcome = report(job->cli, t104_wallet_read_state(job->card, &transfer->before));
	if (outcome != DONE)
		return outcome;
	if (transfer->before.decimal)
		return report(job->cli, T104_ERR_DECIMAL);
	outcome = advance(job, STATE_LOADING);
	if (outcome != DONE)
		return outcome;
	return report(job->cli, t104_wallet_transfer(job->card, transfer));
}

static enum outcome
resume_load(struct job *job)
{
	const enum t104_error error = t104_wallet_settle(job->card, &job->entry.load);

	if (error != T104_ERR_NOT_APPLIED)
		return report(job->cli, error);
	return load(job, job->order->load != 0 ? job->order->load : job->entry.load.amount);
}

static enum outcome
set_up(struct job *job)
{
	enum outcome outcome = offer_pairing(job->cli, OFFER_IF_REFUSED);

	if (outcome == DONE && job->entry.state == STATE_PENDING)
		outcome = job->entry.pin == NULL ? start_new_card(job) : resume_pin_change(job);
	if (outcome == DONE)
		outcome = report(job->cli, configure(job));
	if (outcome == DONE && job->order->load != 0)
		outcome = load(job, job->order->load);
	return outcome;
}

static enum outcome
finish(struct job *job)
{
	const enum outcome outcome =
	    job->entry.state == STATE_LOADING ? resume_load(job) : set_up(job);

	if (outcome != DONE)
		return outcome;
	return advance(job, STATE_ISSUED);
}

enum outcome
issue_card(struct cli *cli, struct order *order, bool *was_issued)
{
	struct job job = { cli, cli->card, order, { 0 } };
	struct store_error error;
	enum outcome outcome;

	*was_issued = false;
	if (!record_find(&order->record, t104_identity(cli->card), &job.entry, &error))
		return report_store(cli, &error);
	*was_issued = job.entry.state == STATE_ISSUED;
	outcome = *was_issued ? DONE : finish(&job);
	secret_free(&job.entry.pin);
	return outcome;
}
