/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The commands that act on a running simulator. t104-sim(1) describes the protocol. */
#ifndef SIM_CONTROL_H
#define SIM_CONTROL_H

#include "sim/pcscd.h"

#define CONTROL_SOCKET_VARIABLE "T104_SIM_SOCKET"

enum { SIM_DONE = 0, SIM_FAILED = 1, SIM_USAGE = 2 };

bool control_knows(const char *command);
/* Serves one request on an accepted connection. The simulation is locked by the caller. */
void control_serve(int fd, struct simulation *simulation, struct pcscd *pcscd);
/* Sends a command line to the simulator that this process runs under, and prints the reply. */
int control_request(int argc, char *const argv[]);

#endif
