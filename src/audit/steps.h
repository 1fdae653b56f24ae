/* The three steps of an audit, in their order. */
#ifndef AUDIT_STEPS_H
#define AUDIT_STEPS_H

#include "audit/audit.h"
#include "audit/evidence.h"

enum { PROGRESS_EVERY = 1024 };

/* Reads the journals. */
enum audit_result gather(const struct audit_request *request, struct evidence *evidence,
    struct books *books, struct failure *error);
/* Reports what the sorted evidence has that is false, and leaves only genuine claims in it. */
enum audit_result verify(
    const struct audit_request *request, struct evidence *evidence, struct books *books);
/* Follows each card through its receipts, settles what was cut off, and adds up. */
void tally(const struct evidence *evidence, struct books *books);

#endif
