/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/clock.h"

#include <time.h>

static int64_t
read_ms(clockid_t clock)
{
	struct timespec now = { 0 };

	(void)clock_gettime(clock, &now);
	return (int64_t)now.tv_sec * MS_PER_SECOND + now.tv_nsec / NS_PER_MS;
}

int64_t
clock_ms(void)
{
	return read_ms(CLOCK_MONOTONIC);
}

int64_t
clock_since_boot_ms(void)
{
	return read_ms(CLOCK_BOOTTIME);
}

bool
clock_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, int64_t until_ms)
{
	const struct timespec until = { .tv_sec = (time_t)(until_ms / MS_PER_SECOND),
		.tv_nsec = (long)(until_ms % MS_PER_SECOND) * NS_PER_MS };

	return pthread_cond_clockwait(condition, mutex, CLOCK_MONOTONIC, &until) == 0;
}

/* ThreadSanitizer does not know pthread_mutex_clocklock, and the timed lock uses the wall clock. */
bool
clock_lock(pthread_mutex_t *mutex, long wait_ms)
{
	const struct timespec pause = { .tv_nsec = NS_PER_MS };
	const int64_t until_ms = clock_ms() + wait_ms;

	while (pthread_mutex_trylock(mutex) != 0) {
		if (clock_ms() >= until_ms)
			return false;
		(void)nanosleep(&pause, NULL);
	}
	return true;
}

int64_t
clock_cpu_ms(void)
{
	return read_ms(CLOCK_THREAD_CPUTIME_ID);
}
