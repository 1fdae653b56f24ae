#ifndef READER_DEADLINE_H
#define READER_DEADLINE_H

#include "common/clock.h"

#include <time.h>

/* The time that many milliseconds from now, as the timed waits of POSIX take it. */
struct timespec deadline_in(long milliseconds);

#endif
