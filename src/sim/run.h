#ifndef SIM_RUN_H
#define SIM_RUN_H

#include "sim/simulation.h"

/* Runs the command against the cards, and gives its exit status. The simulation stays locked. */
int run_command(struct simulation *simulation, char *const command[]);

#endif
