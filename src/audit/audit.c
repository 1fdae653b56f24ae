#include "audit/audit.h"

#include "audit/steps.h"

#include <stdlib.h>

static enum audit_result
keep_history(const struct evidence *evidence, struct books *books)
{
	books->history = calloc(evidence->claims.count + 1, sizeof(*books->history));
	if (books->history == NULL)
		return AUDIT_NO_MEMORY;
	for (size_t i = 0; i < evidence->claims.count; i++)
		books->history[i] = claim_receipt(set_at(&evidence->claims, i));
	return AUDIT_OK;
}

static enum audit_result
take_steps(const struct audit_request *request, struct evidence *evidence, struct books *books,
    struct failure *error)
{
	enum audit_result result;

	if ((result = gather(request, evidence, books, error)) != AUDIT_OK)
		return result;
	evidence_sort(evidence);
	if ((result = verify(request, evidence, books)) != AUDIT_OK)
		return result;
	tally(evidence, books);
	return request->serial != NULL ? keep_history(evidence, books) : AUDIT_OK;
}

enum audit_result
audit_journals(const struct audit_request *request, struct books **books, struct failure *error)
{
	struct evidence evidence = evidence_new();
	enum audit_result result;

	*books = calloc(1, sizeof(**books));
	if (*books == NULL)
		return AUDIT_NO_MEMORY;
	result = take_steps(request, &evidence, *books, error);
	evidence_free(&evidence);
	if (result != AUDIT_OK) {
		books_free(*books);
		*books = NULL;
	}
	return result;
}
