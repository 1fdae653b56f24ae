/* OpenSC's provider_library setting, which puts another PC/SC library in the system's place. */
#ifndef READER_PROVIDER_H
#define READER_PROVIDER_H

#include "reader/opensc.h"

/* NULL if OpenSC uses the system's library. */
const char *provider_library(sc_context_t *context);

#endif
