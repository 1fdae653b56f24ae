/* What the virtual readers answer to their driver inside pcscd. */
#ifndef SIM_READER_SERVER_H
#define SIM_READER_SERVER_H

#include "sim/simulation.h"

/* Lays the first cards on the readers, and serves the reader driver from threads of its own. */
bool reader_server_start(struct simulation *simulation, int listener);

#endif
