/* From a blank card to an issued one. The card itself shows which of the outer steps it has had. */
#include "issuer/loader/loader.h"

bool
loader_issue_card(
    struct loader *loader, struct batch *batch, bool *was_issued, struct failure *error)
{
	sc_card_t *const card = batch->caller.find_card(batch->caller.context, error);
	struct failure cause;
	bool changed;

	if (card == NULL ||
	    (loader->cap != NULL && !loader_install_if_absent(loader, card, &changed, error)) ||
	    !issuer_issue_card(batch, was_issued, error))
		return false;
	if (!loader->lock_issued)
		return true;
	if (!loader_lock(loader, card, &changed, &cause)) {
		(void)failure_set(
		    error, cause.code, "it is issued, but not locked: %s", cause.message);
		return failure_hint(error, cause.hint);
	}
	*was_issued = *was_issued && !changed;
	return true;
}
