#include "audit/evidence.h"

#include "card-t104/protocol/receipt.h"
#include "common/text.h"

#include <stdlib.h>
#include <string.h>

struct evidence
evidence_new(void)
{
	return (struct evidence){
		.claims = { sizeof(struct claim), sizeof(struct claim_key) },
		.attempts = { sizeof(struct attempt), sizeof(struct attempt_key) },
		.flaws = { sizeof(struct flaw), sizeof(struct flaw) },
		.repayments = { sizeof(struct repayment), sizeof(struct repayment_key) },
		.skipped = { sizeof(struct skipped), sizeof(struct skipped) },
	};
}

static int
compare_claims(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct claim_key));
}

static int
compare_attempts(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct attempt_key));
}

static int
compare_flaws(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct flaw));
}

void
evidence_sort(struct evidence *evidence)
{
	set_sort(&evidence->claims, compare_claims);
	set_sort(&evidence->attempts, compare_attempts);
	set_sort(&evidence->flaws, compare_flaws);
}

void
evidence_free(struct evidence *evidence)
{
	for (size_t i = 0; i < evidence->attempts.count; i++) {
		const struct attempt *const attempt = set_at(&evidence->attempts, i);

		free(attempt->id);
	}
	set_free(&evidence->claims);
	set_free(&evidence->attempts);
	set_free(&evidence->flaws);
	set_free(&evidence->repayments);
	set_free(&evidence->skipped);
}

void
key_put(uint8_t *field, size_t len, uint64_t number)
{
	struct writer out = writer_over(field, len);

	writer_big_endian(&out, number, len);
}

uint32_t
key_number(const uint8_t field[sizeof(uint32_t)])
{
	struct cursor bytes = cursor_over(field, sizeof(uint32_t));

	return cursor_u32(&bytes);
}

struct place
place_of(const char *serial, uint32_t counter)
{
	struct place place = { 0 };

	(void)text_to_exact_bytes(text_of(serial), place.serial, sizeof(place.serial));
	key_put(place.counter, sizeof(place.counter), counter);
	return place;
}

void
place_serial(const struct place *place, char serial[T104_SERIAL_LEN + 1])
{
	struct writer out = writer_over(serial, T104_SERIAL_LEN + 1);

	writer_hex(&out, place->serial, sizeof(place->serial));
}

uint32_t
place_counter(const struct place *place)
{
	uint32_t counter = 0;
	uint16_t life = 0;

	t104_split_counter(key_number(place->counter), &life, &counter);
	return counter;
}

int
place_compare(const struct place *a, const struct place *b)
{
	return memcmp(a, b, sizeof(*a));
}

bool
place_same_card(const struct place *a, const struct place *b)
{
	return memcmp(a->serial, b->serial, sizeof(a->serial)) == 0;
}

struct finding
finding_at(const struct place *place, uint8_t till)
{
	struct finding finding = {
		.till = till, .other_till = NO_TILL, .counter = place_counter(place)
	};

	place_serial(place, finding.serial);
	return finding;
}

struct t104_receipt
claim_receipt(const struct claim *claim)
{
	struct cursor bytes = cursor_over(claim->key.receipt, T104_RECEIPT_LEN);
	struct t104_receipt receipt;

	(void)t104_take_receipt(&bytes, &receipt);
	return receipt;
}
