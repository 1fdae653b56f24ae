/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The lines of a statement, as if their tag were right. An audit that starts from them and has no
 * journal must find that nothing happened, and must write a statement that can be read again.
 */
#include "money/audit/statement.h"

#include "fuzz.h"

#include <stdlib.h>

/* Gives the next statement, or NULL if this one is refused. */
static char *
close_again(struct cursor text, size_t *len)
{
	struct t104_keys issuer = { .key = secret_new(SHA256_LEN) };
	const struct audit_request request = { .issuer = &issuer, .serial = "8D51949227B5504B" };
	struct audit audit = audit_new(&request);
	char *next = NULL;

	REQUIRE(audit.books != NULL);
	if (statement_parse(&audit, text) == 0) {
		FILE *const out = open_memstream(&next, len);

		REQUIRE(out != NULL);
		audit_begin_period(&audit);
		audit_add_up(&audit);
		audit_list_results(&audit);
		audit_advise(&audit);
		REQUIRE(audit.books->receipts == 0);
		audit.books->period = 1;
		statement_print(&audit, out);
		REQUIRE(fclose(out) == 0);
	}
	audit_release(&audit);
	books_free(audit.books);
	t104_keys_clear(&issuer);
	return next;
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	size_t len = 0;
	char *const second = close_again(cursor_over(data, size), &len);

	if (second != NULL) {
		char *const third = close_again(cursor_over(second, len), &len);

		REQUIRE(third != NULL);
		free(third);
	}
	free(second);
	return 0;
}
