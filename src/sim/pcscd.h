/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A private pcscd that sees only the virtual readers. */
#ifndef SIM_PCSCD_H
#define SIM_PCSCD_H

#include "sim/simulation.h"
#include "sim/workdir.h"

#include <sys/types.h>

struct pcscd {
	const struct workdir *workdir;
	pid_t pid; /* 0 while it is stopped */
};

bool pcscd_configure(const struct workdir *workdir, const struct simulation *simulation);
/* Call these from the main thread, with the simulation locked. */
bool pcscd_start(struct pcscd *pcscd, struct simulation *simulation);
void pcscd_stop(struct pcscd *pcscd);
/* Returns when pcscd has taken in every change to the simulation, or false if it never does. */
bool pcscd_catch_up(struct pcscd *pcscd, struct simulation *simulation);

#endif
