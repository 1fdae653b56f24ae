#ifndef SIM_RUN_H
#define SIM_RUN_H

#include "sim/desk.h"

/* Runs the command against the desk's cards, and gives its exit status. The desk stays locked. */
int run_command(struct desk *desk, char *const command[]);

#endif
