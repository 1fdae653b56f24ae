/* One walk through the genuine receipts and the attempts, both in the order of card and counter. */
#include "audit/repayment.h"
#include "audit/steps.h"
#include "card-t104/protocol/receipt.h"

#include <string.h>

/* Indexes into a set, from first up to but not including end. */
struct span {
	size_t first, end;
};

struct walk {
	const struct evidence *evidence;
	struct books *books;
	struct place place;
	struct span claims, attempts; /* at that place; several claims mean a clone */
	struct t104_receipt previous; /* the card's last before that place, or zeros */
	bool previous_cloned;
};

static struct t104_receipt
receipt_at(const struct walk *walk, size_t index)
{
	return claim_receipt(set_at(&walk->evidence->claims, index));
}

static void
report(const struct walk *walk, enum finding_kind kind, uint8_t till, uint8_t other_till)
{
	struct finding finding = finding_at(&walk->place, till);

	finding.other_till = other_till;
	if (kind == FINDING_GAP) {
		finding.missing = finding.counter - walk->previous.counter - 1;
		finding.counter = walk->previous.counter + 1;
	}
	books_add_finding(walk->books, kind, &finding);
}

static void
check_chain(const struct walk *walk, size_t index, const struct t104_receipt *receipt)
{
	const struct t104_receipt *const previous = &walk->previous;
	const uint8_t previous_till = previous->counter != 0 ? previous->till : NO_TILL;
	const int64_t change =
	    t104_kind_debits(receipt->kind) ? -(int64_t)receipt->amount : receipt->amount;

	if (index != walk->claims.first)
		report(
		    walk, FINDING_CLONE, receipt->till, receipt_at(walk, walk->claims.first).till);
	else if (receipt->counter != previous->counter + 1)
		report(walk, FINDING_GAP, receipt->till, previous_till);
	else if (!walk->previous_cloned && previous->balance + change != receipt->balance)
		report(walk, FINDING_BALANCE, receipt->till, previous_till);
}

static bool
made(const struct attempt *attempt, const struct t104_receipt *receipt)
{
	struct t104_transfer transfer = { .kind = (enum t104_transfer_kind)attempt->key.kind,
		.amount = key_number(attempt->key.amount),
		.before.counter = place_counter(&attempt->key.place) - 1,
		.before.life = receipt->life,
		.till = attempt->key.till };

	memcpy(transfer.sale, attempt->key.sale, T104_SALE_LEN);
	return t104_receipt_records(receipt, &transfer);
}

/* The entry that still waits for this receipt, or NULL. */
static const struct attempt *
find_waiting(const struct walk *walk, const struct t104_receipt *receipt)
{
	for (size_t i = walk->attempts.first; i < walk->attempts.end; i++) {
		const struct attempt *const attempt = set_at(&walk->evidence->attempts, i);

		if (!attempt->closed && made(attempt, receipt))
			return attempt;
	}
	return NULL;
}

static bool
is_spending(const struct t104_receipt *receipt)
{
	return receipt->kind == T104_PAY || receipt->kind == T104_CASH_OUT;
}

static bool
was_refunded(const struct walk *walk, const struct t104_receipt *payment)
{
	for (size_t i = walk->claims.end; i < walk->evidence->claims.count; i++) {
		const struct claim *const claim = set_at(&walk->evidence->claims, i);
		const struct t104_receipt next = claim_receipt(claim);

		if (!place_same_card(&claim->key.place, &walk->place))
			break;
		if (next.till == payment->till &&
		    memcmp(next.sale, payment->sale, T104_SALE_LEN) == 0)
			return next.kind == T104_REFUND;
	}
	return false;
}

/* NULL unless this is a payment that the desk gave back. */
static const struct repayment *
find_repayment(const struct walk *walk, const struct t104_receipt *receipt)
{
	struct repayment_key key = { walk->place };

	key_put(key.place.counter, sizeof(key.place.counter), receipt->counter);
	key_put(key.amount, sizeof(key.amount), receipt->amount);
	return is_spending(receipt) ? set_find(&walk->evidence->repayments, &key) : NULL;
}

static enum verdict
judge(const struct walk *walk, const struct t104_receipt *receipt, bool torn, bool repaid)
{
	if (!is_spending(receipt))
		return VERDICT_MOVED;
	if ((!torn && !repaid) || was_refunded(walk, receipt))
		return VERDICT_MOVED;
	return repaid ? VERDICT_REPAID : VERDICT_REFUND_DUE;
}

static void
add_loaded(struct books *books, uint8_t desk, int64_t amount)
{
	books->tills[desk].loaded += amount;
	books->loaded += amount;
}

static void
add_up(struct books *books, const struct t104_receipt *receipt, enum verdict verdict)
{
	struct till_account *const till = &books->tills[receipt->till];

	books->receipts++;
	till->receipts++;
	if (verdict == VERDICT_REFUND_DUE)
		books->refunds_due += receipt->amount;
	else if (verdict == VERDICT_REPAID)
		return;
	else if (receipt->kind == T104_LOAD)
		add_loaded(books, receipt->till, receipt->amount);
	else if (receipt->kind == T104_LOAD_REFUND)
		add_loaded(books, receipt->till, -(int64_t)receipt->amount);
	else if (receipt->kind == T104_PAY)
		till->paid += receipt->amount;
	else if (receipt->kind == T104_REFUND)
		till->refunded += receipt->amount;
	else {
		till->cashed_out += receipt->amount;
		books->cashed_out += receipt->amount;
	}
}

/* The attempt, if there is one, gives the sale its id. */
static void
list_sale(const struct walk *walk, struct cut_off_sale *sale, const struct attempt *attempt)
{
	struct writer id = writer_over(sale->id, sizeof(sale->id));

	place_serial(&walk->place, sale->serial);
	sale->counter = place_counter(&walk->place);
	if (attempt != NULL && attempt->id != NULL)
		writer_printf(&id, "%s", attempt->id);
	id = writer_over(sale->load_id, sizeof(sale->load_id));
	writer_printf(&id, "%s", repayment_id_of(sale->serial, sale->counter).text);
	books_add_sale(walk->books, sale);
}

static void
count_claim(const struct walk *walk, const struct claim *claim, const struct t104_receipt *receipt)
{
	const struct attempt *const waiting = claim->booked ? NULL : find_waiting(walk, receipt);
	const struct repayment *const repayment = find_repayment(walk, receipt);
	const enum verdict verdict = judge(walk, receipt, waiting != NULL, repayment != NULL);

	add_up(walk->books, receipt, verdict);
	if (repayment != NULL &&
	    verdict == VERDICT_REPAID) /* the load that repaid it took in no cash */
		add_loaded(walk->books, repayment->desk, -(int64_t)receipt->amount);
	if (waiting != NULL || verdict == VERDICT_REPAID)
		list_sale(walk,
		    &(struct cut_off_sale){ .kind = receipt->kind,
			.verdict = verdict,
			.till = receipt->till,
			.amount = receipt->amount,
			.seconds = receipt->seconds },
		    waiting);
	if (repayment != NULL && (repayment->has_several || was_refunded(walk, receipt)))
		report(walk, FINDING_REFUNDED_TWICE, receipt->till, NO_TILL);
	if (!claim->booked && waiting == NULL)
		report(walk,
		    walk->books->tills[receipt->till].has_entries ? FINDING_NOT_BOOKED :
								    FINDING_NO_JOURNAL,
		    receipt->till, claim->till != receipt->till ? claim->till : NO_TILL);
}

/* Any other receipt in its place proves that it moved nothing. */
static void
list_if_unmatched(const struct walk *walk, const struct attempt *attempt)
{
	const bool taken = walk->claims.end > walk->claims.first;
	const struct claim *const next = set_at(&walk->evidence->claims, walk->claims.end);

	if (attempt->closed)
		return;
	for (size_t i = walk->claims.first; i < walk->claims.end; i++) {
		const struct t104_receipt receipt = receipt_at(walk, i);

		if (made(attempt, &receipt))
			return;
	}
	if (!taken && (next == NULL || !place_same_card(&next->key.place, &walk->place)))
		walk->books->may_have_moved_on = true;
	list_sale(walk,
	    &(struct cut_off_sale){ .kind = (enum t104_transfer_kind)attempt->key.kind,
		.verdict = taken ? VERDICT_NOT_MOVED : VERDICT_OPEN,
		.till = attempt->key.till,
		.amount = key_number(attempt->key.amount),
		.seconds = key_number(attempt->key.seconds) },
	    attempt);
}

static void
visit_place(struct walk *walk)
{
	struct t104_receipt receipt = { 0 };

	for (size_t i = walk->claims.first; i < walk->claims.end; i++) {
		receipt = receipt_at(walk, i);
		check_chain(walk, i, &receipt);
		count_claim(walk, set_at(&walk->evidence->claims, i), &receipt);
	}
	for (size_t i = walk->attempts.first; i < walk->attempts.end; i++)
		list_if_unmatched(walk, set_at(&walk->evidence->attempts, i));
	if (receipt.counter != 0) {
		walk->previous = receipt;
		walk->previous_cloned = walk->claims.end - walk->claims.first > 1;
	}
}

/* Every record starts with its place. */
static struct span
span_at(const struct set *set, size_t first, const struct place *place)
{
	struct span span = { first, first };

	while (span.end < set->count && place_compare(set_at(set, span.end), place) == 0)
		span.end++;
	return span;
}

/* NULL at the end. */
static const struct place *
next_place(const struct walk *walk)
{
	const struct place *const claim = set_at(&walk->evidence->claims, walk->claims.end);
	const struct place *const attempt = set_at(&walk->evidence->attempts, walk->attempts.end);

	if (claim == NULL || attempt == NULL)
		return claim != NULL ? claim : attempt;
	return place_compare(claim, attempt) <= 0 ? claim : attempt;
}

/* Each life of a purse is an account of its own. */
static uint32_t
life_part(const struct place *place)
{
	return key_number(place->counter) - place_counter(place);
}

void
tally(const struct evidence *evidence, struct books *books)
{
	struct walk walk = { .evidence = evidence, .books = books };
	const struct place *next = next_place(&walk);

	while (next != NULL) {
		bool same_card;

		walk.place = *next;
		walk.claims = span_at(&evidence->claims, walk.claims.end, next);
		walk.attempts = span_at(&evidence->attempts, walk.attempts.end, next);
		visit_place(&walk);
		next = next_place(&walk);
		same_card = next != NULL && place_same_card(next, &walk.place);
		if (same_card && life_part(next) == life_part(&walk.place))
			continue;
		books->cards += !same_card;
		books->on_cards += walk.previous.balance;
		walk.previous = (struct t104_receipt){ 0 };
		walk.previous_cloned = false;
	}
}
