/* APDUs that the application wrote itself, as with opensc-tool -s. The rules hold for them too. */
#ifndef T104_OPENSC_RAW_H
#define T104_OPENSC_RAW_H

#include "card-t104/admin/admin.h"

/* True only for what is known to change nothing. */
bool raw_is_plain_read(const sc_apdu_t *apdu);
/* Before a plain APDU. */
void raw_pass(struct admin *admin, const sc_apdu_t *apdu);
/* Before an enveloped one. It gives the part that fits the first envelope. */
enum t104_error raw_prepare(struct admin *admin, const sc_apdu_t *apdu, struct command *first);
enum t104_error raw_conclude(
    struct admin *admin, const sc_apdu_t *apdu, enum t104_error sent, struct answer *answer);

#endif
