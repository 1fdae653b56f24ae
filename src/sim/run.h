/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#ifndef SIM_RUN_H
#define SIM_RUN_H

#include "sim/simulation.h"

/* Runs the command against the cards, and gives its exit status. The simulation stays locked. */
int run_command(struct simulation *simulation, char *const command[]);

#endif
