/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/audit/statement.h"

#include <stdlib.h>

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
		audit_begin_period(audit);
	}
	if (!audit_read_journals(audit, error))
		return false;
	set_sort(&audit->evidence.receipts);
	if (!audit_check_tags(audit, error))
		return false;
	audit_add_up(audit);
	audit_list_results(audit);
	audit_advise(audit);
	if (audit->out_of_memory || audit->fingerprints.failed)
		return failure_set_code(error, T104_ERR_MEMORY);
	if (request->close == NULL)
		return true;
	return statement_save(audit, request->close, error);
}

bool
audit_journals(const struct audit_request *request, struct books **books, struct failure *error)
{
	struct audit audit = audit_new(request);
	const bool ok = audit.books != NULL ? take_steps(&audit, error) :
					      failure_set_code(error, T104_ERR_MEMORY);

	audit_release(&audit);
	*books = ok ? audit.books : NULL;
	if (!ok)
		books_free(audit.books);
	return ok;
}
