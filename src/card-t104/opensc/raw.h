/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* APDUs that the application wrote itself, as with opensc-tool -s. The rules hold for them too. */
#ifndef T104_OPENSC_RAW_H
#define T104_OPENSC_RAW_H

#include "card-t104/api/device.h"

/* Tells whether an APDU may be sent twice. It is true only for what is known to change nothing. */
bool raw_is_plain_read(const sc_apdu_t *apdu);
/* Tells whether an APDU is for the management applet, and so travels enveloped. */
bool raw_is_ours(const struct users_applet *chosen, const sc_apdu_t *apdu);
/* Call it for each APDU, after raw_is_ours. */
void raw_note_sent(struct users_applet *chosen, const sc_apdu_t *apdu);
/*
 * Makes way for any other APDU: it logs out if that would end the channel, and selects its applet.
 */
enum t104_error raw_pass(struct admin *admin, struct users_applet *chosen, const sc_apdu_t *apdu);
/* Checks an enveloped APDU by the rules, and gives the part that fits the first envelope. */
enum t104_error raw_prepare(struct admin *admin, const sc_apdu_t *apdu, struct command *first);
/* Sends what is left of that APDU, and takes in its answer. */
enum t104_error raw_conclude(
    struct admin *admin, const sc_apdu_t *apdu, enum t104_error sent, struct answer *answer);

#endif
