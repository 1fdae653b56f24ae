/* The three steps of an audit, in their order. */
#ifndef AUDIT_STEPS_H
#define AUDIT_STEPS_H

#include "audit/audit.h"
#include "audit/evidence.h"

enum { PROGRESS_EVERY = 1024 };

/* Reads the journals into the evidence. */
enum audit_result gather(const struct audit_request *request, struct evidence *evidence,
    struct books *books, struct failure *error);
/* Reports and removes the receipts that no card made. The evidence must be sorted. */
enum audit_result verify(
    const struct audit_request *request, struct evidence *evidence, struct books *books);
/* Follows each card through its receipts, settles what was cut off, and adds up. */
void tally(const struct evidence *evidence, struct books *books);

/* These count a result, and keep it unless its list is full. */
void books_add_finding(struct books *books, enum finding_kind kind, const struct finding *finding);
void books_add_sale(struct books *books, const struct cut_off_sale *sale);

#endif
