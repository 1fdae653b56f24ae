/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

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

/* Lists the parts of names that ignored_readers rules out. The caller destroys the list. */
scconf_list *context_list_ignored(const sc_context_t *context);
/*
 * Has a context from opensc_open_bare find one of the readers that pcsc_list named, and touch none
 * of the others. NULL if that one is not there.
 */
sc_reader_t *context_find_reader(sc_context_t *context, const char *name, const char *all_names);

#endif
