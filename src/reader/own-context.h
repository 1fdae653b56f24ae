/*
 * OpenSC contexts that know one reader. An ordinary context connects to every reader as
 * it is made, so it waits out any transaction on any of them, and sleeps on each mute card.
 */
#ifndef READER_OWN_CONTEXT_H
#define READER_OWN_CONTEXT_H

#include "reader/opensc.h"

/* Who asks for a context: the name of its block in opensc.conf, and its only card driver. */
struct application {
	const char *name;
	struct sc_card_driver *driver;
};

/* True if ignored_readers in the settings covers this reader. */
bool context_ignores(const sc_context_t *context, const char *reader);

/* Opens a context with only this reader. SC_ERROR_READER_DETACHED if that is not there. */
int context_open_reader(struct application application, const char *name, sc_reader_t **reader);
/* Releases the reader's context, if there is one, and clears the pointer. */
void context_close_reader(sc_reader_t **reader);

#endif
