/* Waiting for a card until a deadline. */
#include "cli/cli.h"

#include <time.h>

enum { PAUSE_MS = 50, MS_PER_SECOND = 1000, NS_PER_MS = 1000000 };

static int64_t
now_ms(void)
{
	struct timespec now;

	(void)clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * MS_PER_SECOND + now.tv_nsec / NS_PER_MS;
}

struct cli_deadline
cli_deadline(int seconds)
{
	return (
	    struct cli_deadline){ seconds < 0 ? -1 : now_ms() + (int64_t)seconds * MS_PER_SECOND };
}

bool
cli_pause(struct cli *cli, struct cli_deadline deadline)
{
	const struct timespec pause = { .tv_nsec = (long)PAUSE_MS * NS_PER_MS };

	if (cli_interrupted() || (deadline.at_ms >= 0 && now_ms() >= deadline.at_ms))
		return false;
	(void)nanosleep(&pause, NULL);
	(void)sc_ctx_detect_readers(cli->context);
	return true;
}
