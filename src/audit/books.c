#include "audit/steps.h"

#include <stdlib.h>

void
books_add_finding(struct books *books, enum finding_kind kind, const struct finding *finding)
{
	struct findings *const findings = &books->findings[kind];

	if (findings->count < FINDINGS_KEPT)
		findings->kept[findings->count] = *finding;
	findings->count++;
}

void
books_add_sale(struct books *books, const struct cut_off_sale *sale)
{
	static const enum sale_list list_for[VERDICT_COUNT] = {
		[VERDICT_OPEN] = LIST_OPEN,
		[VERDICT_MOVED] = LIST_SETTLED,
		[VERDICT_NOT_MOVED] = LIST_SETTLED,
		[VERDICT_REFUND_DUE] = LIST_REFUNDS,
		[VERDICT_REPAID] = LIST_SETTLED,
	};
	struct cut_off_sales *const list = &books->lists[list_for[sale->verdict]];

	if (list->count < SALES_KEPT)
		list->kept[list->count] = *sale;
	list->count++;
}

size_t
books_finding_count(const struct books *books)
{
	size_t count = 0;

	for (size_t kind = 0; kind < FINDING_KIND_COUNT; kind++)
		count += books->findings[kind].count;
	return count;
}

int64_t
books_owed(const struct books *books)
{
	int64_t owed = 0;

	for (size_t till = 0; till < COUNT_OF(books->tills); till++)
		owed += books->tills[till].paid - books->tills[till].refunded;
	return owed;
}

int64_t
books_unexplained(const struct books *books)
{
	return books->loaded - books->cashed_out - books_owed(books) - books->on_cards -
	    books->refunds_due;
}

bool
books_uncertain(const struct books *books)
{
	return books->may_have_moved_on || books_finding_count(books) > 0;
}

void
books_free(struct books *books)
{
	if (books != NULL)
		free(books->history);
	free(books);
}
