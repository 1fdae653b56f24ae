/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * For LD_PRELOAD: a disk in trouble. With DISK_FULL_AFTER=N, it is full once a journal has had N
 * writes. With DISK_HANGS_ON=TEXT, the first flush of a file that has the text waits for a line of
 * input.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { SEARCHED_MAX = 65536 };

static long writes;

/* SQLite makes each write final by deleting the file that could undo it. */
int
unlink(const char *name)
{
	writes += strstr(name, "-journal") != NULL;
	return unlinkat(AT_FDCWD, name, 0);
}

ssize_t
pwrite64(int fd, const void *buf, size_t n, off64_t offset)
{
	const char *const limit = getenv("DISK_FULL_AFTER");

	if (limit != NULL && writes >= strtol(limit, NULL, 10)) {
		errno = ENOSPC;
		return -1;
	}
	return lseek64(fd, offset, SEEK_SET) < 0 ? -1 : write(fd, buf, n);
}

int
fdatasync(int fildes)
{
	static char data[SEARCHED_MAX];
	static bool has_hung;
	const char *const text = getenv("DISK_HANGS_ON");
	const ssize_t len = text != NULL && !has_hung ? pread(fildes, data, sizeof(data), 0) : 0;

	if (len > 0 && memmem(data, (size_t)len, text, strlen(text)) != NULL)
		has_hung = write(STDERR_FILENO, "hanging\n", strlen("hanging\n")) > 0 &&
		    read(STDIN_FILENO, data, 1) >= 0;
	return (int)syscall(SYS_fdatasync, fildes);
}
