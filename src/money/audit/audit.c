/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/audit/statement.h"

#include <stdlib.h>

static bool
has_memory(const struct audit *audit, struct failure *error)
{
	if (audit->out_of_memory)
		return failure_set_code(error, T104_ERR_MEMORY);
	return true;
}

static bool
take_steps(struct audit *audit, struct failure *error)
{
	const struct audit_request *const request = audit->request;

	audit->books->period = 1;
	if (request->close != NULL && !statement_check_new(request->close, error))
		return false;
	if (request->after != NULL) {
		if (!statement_load(audit, request->after, error))
			return false;
		tally_closed(audit);
	}
	if (!gather(audit, error))
		return false;
	set_sort(&audit->evidence.claims);
	if (!verify(audit, error))
		return false;
	tally(audit);
	list_results(audit);
	advise(audit);
	if (!has_memory(audit, error))
		return false;
	if (request->close == NULL)
		return true;
	return statement_save(audit, request->close, error);
}

void
audit_release(struct audit *audit)
{
	evidence_free(&audit->evidence);
	set_free(&audit->replaced);
	free(audit->sales);
}

bool
audit_journals(const struct audit_request *request, struct books **books, struct failure *error)
{
	struct audit audit = { request, evidence_new(), calloc(1, sizeof(**books)) };
	bool ok;

	*books = NULL;
	if (audit.books == NULL)
		return failure_set_code(error, T104_ERR_MEMORY);
	ok = take_steps(&audit, error);
	audit_release(&audit);
	if (ok)
		*books = audit.books;
	else
		books_free(audit.books);
	return ok;
}
