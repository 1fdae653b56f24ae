/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What every driver and front end here needs from libopensc. */
#ifndef READER_OPENSC_H
#define READER_OPENSC_H

#include "common/cursor.h"

#include <libopensc/cardctl.h>
#include <libopensc/opensc.h>

enum { SW_OK = 0x9000, COMMAND_MAX = 255, ANSWER_MAX = 256 };

/* A short APDU. */
struct command {
	uint8_t cla, ins, p1, p2;
	const uint8_t *data;
	size_t len;
	size_t le; /* 0 for none, up to 256 */
};

struct answer {
	uint8_t data[ANSWER_MAX];
	size_t len;
	uint16_t sw;
	bool authentic; /* it came under a MAC, status word included */
};

/*
 * Opens a context that tries only this driver, and loads no other. Threads may call this at the
 * same time, each for a context of its own. Like any new context, it connects to every reader once,
 * and so waits for other programs' transactions. SC_ERROR_CANNOT_LOAD_MODULE means that libopensc
 * is not the version whose structures we were compiled against, and SC_ERROR_NOT_SUPPORTED that it
 * has no secure messaging.
 *
 * A NULL driver loads the drivers that opensc.conf lists. Only a program of our own may do that.
 */
int opensc_open(const char *application, struct sc_card_driver *driver, sc_context_t **context);
/* The same with a driver, but it has no reader yet, and has said nothing to pcscd. */
int opensc_open_bare(
    const char *application, struct sc_card_driver *driver, sc_context_t **context);

/* False if OpenSC was built with --disable-sm. Its cards then have no room for our hooks. */
bool opensc_has_secure_messaging(void);

/* Fills in an APDU that OpenSC will send exactly once, whatever the status word. */
void opensc_prepare(sc_apdu_t *apdu, const struct command *command, struct answer *answer);
/* Completes the answer once OpenSC has sent that APDU. */
void opensc_collect(const sc_apdu_t *apdu, struct answer *answer);
/* Makes a SELECT by AID. The command points at the AID, and does not copy it. */
struct command opensc_select_command(const uint8_t *aid, size_t len);
/*
 * select_file for a card without files. opensc-explorer starts in the root, so that one is there.
 */
int opensc_select_no_file(sc_card_t *card, const sc_path_t *path, sc_file_t **file);
struct cursor answer_cursor(const struct answer *answer);
/* True for the errors by which OpenSC says that the card or its reader is gone. */
bool opensc_card_gone(int error);

#endif
