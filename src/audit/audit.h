/* Checking and adding up the purse's receipts in any number of journals. */
#ifndef AUDIT_AUDIT_H
#define AUDIT_AUDIT_H

#include "audit/books.h"
#include "card-t104/protocol/keys.h"
#include "till/failure.h"

enum audit_stage { AUDIT_READING, AUDIT_VERIFYING };

struct audit_progress {
	enum audit_stage stage;
	size_t done, total; /* journals while reading, then receipts */
	size_t entries;     /* read so far */
};

struct audit_request {
	const char *const *journals;
	size_t journal_count;
	const struct t104_keys *issuer;
	const char *serial; /* the one card to look at, or NULL for all */
	/* Called many times a second. False stops the audit. */
	bool (*progress)(const struct audit_progress *progress, void *context);
	void *context;
};

enum audit_result { AUDIT_OK, AUDIT_BAD_JOURNAL, AUDIT_NO_MEMORY, AUDIT_STOPPED };

/* With AUDIT_OK the caller frees the books. With AUDIT_BAD_JOURNAL the error says why. */
enum audit_result audit_journals(
    const struct audit_request *request, struct books **books, struct failure *error);

#endif
