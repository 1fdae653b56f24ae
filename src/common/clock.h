#ifndef COMMON_CLOCK_H
#define COMMON_CLOCK_H

#include <stdint.h>
#include <time.h>

enum { MS_PER_SECOND = 1000, NS_PER_MS = 1000000, NS_PER_SECOND = 1000000000 };

/* Milliseconds on a clock that never goes back. */
int64_t clock_ms(void);
/* Milliseconds that this thread has spent computing. */
int64_t clock_cpu_ms(void);
/* The time that many milliseconds from now, as the timed waits of POSIX take it. */
struct timespec deadline_in(long milliseconds);

#endif
