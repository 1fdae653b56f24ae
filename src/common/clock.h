/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Time for waits. It never comes from the wall clock, which may jump by decades at any moment. */
#ifndef COMMON_CLOCK_H
#define COMMON_CLOCK_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

enum { MS_PER_SECOND = 1000, NS_PER_MS = 1000000 };

/* Milliseconds on a clock that never goes back. */
int64_t clock_ms(void);
/* The same, but it goes on while the computer is suspended. */
int64_t clock_since_boot_ms(void);
/* Milliseconds that this thread has spent computing. */
int64_t clock_cpu_ms(void);
/* Waits for the condition to be signalled, and gives false once clock_ms has reached the limit. */
bool clock_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, int64_t until_ms);
/* Locks the mutex, unless another thread keeps it for that long. */
bool clock_lock(pthread_mutex_t *mutex, long wait_ms);

#endif
