/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What the virtual readers answer to their driver inside pcscd. */
#ifndef SIM_READER_SERVER_H
#define SIM_READER_SERVER_H

#include "sim/simulation.h"

/* Lays the first cards on the readers, and serves the reader driver from threads of its own. */
bool reader_server_start(struct simulation *simulation, int listener);

#endif
