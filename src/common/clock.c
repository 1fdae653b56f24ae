#include "common/clock.h"

int64_t
clock_ms(void)
{
	struct timespec now;

	(void)clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * MS_PER_SECOND + now.tv_nsec / NS_PER_MS;
}

struct timespec
deadline_in(long milliseconds)
{
	struct timespec time;

	(void)clock_gettime(CLOCK_REALTIME, &time);
	time.tv_nsec += milliseconds % MS_PER_SECOND * NS_PER_MS;
	time.tv_sec += milliseconds / MS_PER_SECOND + time.tv_nsec / NS_PER_SECOND;
	time.tv_nsec %= NS_PER_SECOND;
	return time;
}

int64_t
clock_cpu_ms(void)
{
	struct timespec used = { 0 };

	(void)clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
	return (int64_t)used.tv_sec * MS_PER_SECOND + used.tv_nsec / NS_PER_MS;
}
