#include "tool/recorded.h"

/* Where a guess cannot be written down, the next command would repeat it. */
enum { UNRECORDED_GUESS_MIN_TRIES = 4 };

struct cursor
recorded_pin(const struct recorded *card, enum pin_role role)
{
	const struct secret *const pin = card->known.pins[role].pin;

	return cursor_over(pin->data, pin->len);
}

static bool
store(struct recorded *card, struct failure *error)
{
	if (record_store(card->record, t104_identity(card->cli->card), &card->known, error))
		return true;
	card->save_failed = true;
	return false;
}

enum outcome
recorded_save(struct recorded *card)
{
	struct failure error;

	return store(card, &error) ? DONE : report_failure(card->cli, &error);
}

static void
warn_not_updated(struct recorded *card, const struct failure *error)
{
	cli_warn(card->cli, "the record was not brought up to date: %s", error->message);
}

static bool
can_save(const struct recorded *card)
{
	return card->record->writable && !card->save_failed;
}

void
recorded_save_or_warn(struct recorded *card)
{
	struct failure error;

	if (can_save(card) && !store(card, &error))
		warn_not_updated(card, &error);
}

static enum outcome
look_up(struct recorded *card)
{
	struct failure error;

	if (!record_find(card->record, t104_identity(card->cli->card), &card->known, &error))
		return report_failure(card->cli, &error);
	return DONE;
}

/* The card is looked up again, since another writer may have come before us. */
static enum outcome
become_writer(struct recorded *card)
{
	struct failure error;
	struct record writer;

	if (!record_open(&writer, card->record->path, RECORD_UPDATE, &error)) {
		warn_not_updated(card, &error);
		return DONE;
	}
	record_close(card->record);
	*card->record = writer;
	return look_up(card);
}

static void
restore_row(struct recorded *card)
{
	const struct record *const record = card->record;
	const char *const serial = serial_of(card->cli);
	const char *outcome;

	recorded_save_or_warn(card);
	outcome = can_save(card) ? ", and the row is put back" : "";
	if (card->known.fault == ROW_MISSING)
		cli_warn(card->cli, "%s has no row for card %s; its PIN is taken from %s%s",
		    record->path, serial, record->pin_log.path, outcome);
	else
		cli_warn(card->cli,
		    "%s, row %zu: the %s of card %s is mangled or out of date; it is taken from %s%s",
		    record->path, card->known.row,
		    card->known.fault == ROW_WRONG_PIN ? "PIN" : "state or key", serial,
		    record->pin_log.path, outcome);
}

enum outcome
recorded_find(struct recorded *card)
{
	const struct known_card *const known = &card->known;
	enum outcome outcome;

	outcome = look_up(card);
	if (outcome != DONE)
		return outcome;
	if (!card->record->writable && (known->fault != ROW_FINE || known_in_doubt(known))) {
		outcome = become_writer(card);
		if (outcome != DONE)
			return outcome;
	}
	if (known->fault != ROW_FINE)
		restore_row(card);
	if (known_has_key(known))
		t104_vouch_for_key(card->cli->card, known->key);
	return DONE;
}

/* The tries show how a guess went, even if its answer was lost. The right PIN restores them. */
static bool
is_ruled_out(const struct possible_pin *possible, uint8_t tries)
{
	return possible->pin == NULL || tries < possible->tried_at;
}

/* False if the guess must not be made. */
static bool
note_guess(struct recorded *card, enum pin_role role, uint8_t tries)
{
	card->known.pins[role].tried_at = tries;
	recorded_save_or_warn(card);
	return can_save(card) || tries >= UNRECORDED_GUESS_MIN_TRIES;
}

static enum outcome
refuse_to_guess(const struct recorded *card, const char *reason)
{
	return cli_fail(card->cli, REFUSED, "pin-in-doubt",
	    "If you know its PIN, run \"t104-tool pin verify\" without --record, and put that PIN in its row.",
	    "no PIN was sent to card %s: %s", serial_of(card->cli), reason);
}

/* Each PIN is guessed once, the likeliest first, so that no card is guessed down to its last try.
 */
static enum outcome
guess(struct recorded *card, enum pin_role *role)
{
	static const enum pin_role usual[PIN_ROLE_COUNT] = { PIN_CURRENT, PIN_OLD, PIN_OTHER };
	static const enum pin_role edited[PIN_ROLE_COUNT] = { PIN_OTHER, PIN_CURRENT, PIN_OLD };
	enum t104_error rejection = T104_OK;

	for (size_t i = 0; i < PIN_ROLE_COUNT; i++) {
		enum t104_error error;
		uint8_t tries = 0;

		*role = card->known.edited ? edited[i] : usual[i];
		if (card->known.pins[*role].pin == NULL)
			continue;
		if ((error = t104_check_login(card->cli->card)) != T104_OK)
			return report(card->cli, error);
		(void)t104_known_tries(card->cli->card, &tries);
		if (is_ruled_out(&card->known.pins[*role], tries))
			continue;
		/* --last-try is for a last try that the person knew about. */
		if (rejection == T104_ERR_PIN_INCORRECT && tries == 1)
			break;
		if (!note_guess(card, *role, tries))
			return refuse_to_guess(card,
			    "it may have one of several, and the record cannot be written to note a guess");
		error = t104_login(card->cli->card, recorded_pin(card, *role));
		if (error != T104_ERR_PIN_INCORRECT && error != T104_ERR_PIN_REPEATED)
			return report(card->cli, error);
		if (rejection != T104_ERR_PIN_INCORRECT)
			rejection = error;
	}
	if (rejection != T104_OK)
		return report(card->cli, rejection);
	return refuse_to_guess(card, "it has rejected each one that the record holds for it");
}

enum outcome
recorded_try_pins(struct recorded *card, enum pin_role *role)
{
	if (known_in_doubt(&card->known))
		return guess(card, role);
	*role = PIN_CURRENT;
	return report(card->cli, t104_login(card->cli->card, recorded_pin(card, PIN_CURRENT)));
}

enum outcome
recorded_log_in(struct recorded *card)
{
	struct known_card *const known = &card->known;
	enum pin_role role = PIN_CURRENT;
	const enum outcome outcome = recorded_try_pins(card, &role);

	if (outcome != DONE || !known_in_doubt(known))
		return outcome;
	if (known->edited && role != PIN_OTHER)
		cli_warn(card->cli,
		    "%s, row %zu: card %s does not have this PIN, but the one in %s",
		    card->record->path, known->row, serial_of(card->cli),
		    card->record->pin_log.path);
	if (known->pins[PIN_OLD].pin != NULL && role != PIN_OTHER)
		cli_warn(card->cli, "a change of PIN was cut off, and card %s has the %s PIN",
		    serial_of(card->cli), role == PIN_OLD ? "old" : "new");
	known_confirm_pin(known, role);
	recorded_save_or_warn(card);
	return DONE;
}
