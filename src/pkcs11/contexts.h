/*
 * OpenSC contexts that know one reader, or none. An ordinary context connects to every reader as
 * it is made, so it waits out any transaction on any of them, and sleeps on each mute card.
 */
#ifndef PKCS11_CONTEXTS_H
#define PKCS11_CONTEXTS_H

#include "card-t104/t104.h"

/* It has the settings, and says nothing to pcscd. */
enum t104_error context_open_bare(sc_context_t **context);
/* True if ignored_readers in the settings covers this reader. */
bool context_ignores(const sc_context_t *context, const char *reader);

/* The reader comes in a context of its own. T104_ERR_REMOVED if it is not there. */
enum t104_error context_open_reader(const char *name, sc_reader_t **reader);
void context_close_reader(sc_reader_t **reader);

#endif
