/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The client's side of the control socket. */
#include "sim/control.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static int
connect_to_run(void)
{
	const char *const path = getenv(CONTROL_SOCKET_VARIABLE);
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	int fd;

	if (path == NULL) {
		warnx("this command works only inside \"t104-sim run -- COMMAND\"");
		return -1;
	}
	(void)snprintf(address.sun_path, sizeof(address.sun_path), "%s", path);
	if ((fd = socket(AF_UNIX, SOCK_STREAM, 0)) >= 0 &&
	    connect(fd, (const struct sockaddr *)&address, sizeof(address)) == 0)
		return fd;
	warn("cannot reach the simulator at %s", path);
	if (fd >= 0)
		(void)close(fd);
	return -1;
}

int
control_request(int argc, char *const argv[])
{
	const int fd = connect_to_run();
	char *reply = NULL;
	size_t capacity = 0;
	int status = SIM_FAILED;
	FILE *in;

	if (fd < 0)
		return SIM_FAILED;
	for (int i = 0; i < argc; i++)
		(void)send(fd, argv[i], strlen(argv[i]) + 1, MSG_NOSIGNAL);
	(void)shutdown(fd, SHUT_WR);
	if ((in = fdopen(fd, "r")) == NULL) {
		(void)close(fd);
		return SIM_FAILED;
	}
	/* Read it all first: the simulator waits for us, and a pager must not hold it up. */
	if (getdelim(&reply, &capacity, '\0', in) <= 0)
		warnx("the simulator did not answer");
	else if ((status = reply[0] - '0') != SIM_DONE)
		warnx("%s", reply + 1);
	else if (fputs(reply + 1, stdout) < 0 || fflush(stdout) != 0)
		status = SIM_FAILED;
	free(reply);
	(void)fclose(in);
	return status;
}
