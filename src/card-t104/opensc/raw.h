/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* APDUs that the application wrote itself, as with opensc-tool -s. The rules hold for them too. */
#ifndef T104_OPENSC_RAW_H
#define T104_OPENSC_RAW_H

#include "card-t104/admin/admin.h"

/* Tells whether an APDU may be sent twice. It is true only for what is known to change nothing. */
bool raw_is_plain_read(const sc_apdu_t *apdu);
/* Logs out on the card before a plain APDU that would end the channel. */
void raw_pass(struct admin *admin, const sc_apdu_t *apdu);
/* Checks an enveloped APDU by the rules, and gives the part that fits the first envelope. */
enum t104_error raw_prepare(struct admin *admin, const sc_apdu_t *apdu, struct command *first);
/* Sends what is left of that APDU, and takes in its answer. */
enum t104_error raw_conclude(
    struct admin *admin, const sc_apdu_t *apdu, enum t104_error sent, struct answer *answer);

#endif
