/* The module as a till's front end. With no journal or blocklist named, sales go straight on. */
#ifndef PKCS11_TILL_H
#define PKCS11_TILL_H

#include "card-t104/t104.h"

/* Notes the working directory, where a relative name of a journal or a blocklist then starts. */
void module_note_directory(void);
/* Makes the sale on this card, and gives the balance after it as text, unless out is NULL. */
error_code module_sell(sc_card_t *card, const struct t104_transfer *wanted, struct writer *out);
/* Erases the card's log, once it has served to settle the card's open entries. */
error_code module_clear_log(sc_card_t *card);

#endif
