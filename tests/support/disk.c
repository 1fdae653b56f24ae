/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * For LD_PRELOAD: a disk in trouble. With DISK_FULL_AFTER=N, it is full once a journal has had N
 * writes. With DISK_HANGS_ON=TEXT, the first flush of a file that has the text waits for a line of
 * input. DISK_HANGS_IN and DISK_FULL_IN do the like for files whose paths fit a pattern.
 */
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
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

static bool
path_fits(int fd, const char *variable)
{
	const char *const pattern = getenv(variable);
	char link[sizeof("/proc/self/fd/2147483647")];
	char path[PATH_MAX] = "";

	(void)snprintf(link, sizeof(link), "/proc/self/fd/%d", fd);
	return pattern != NULL && readlink(link, path, sizeof(path) - 1) > 0 &&
	    fnmatch(pattern, path, 0) == 0;
}

static void
hang_once(void)
{
	static bool has_hung;
	char byte;

	if (!has_hung)
		has_hung =
		    syscall(SYS_write, STDERR_FILENO, "hanging\n", strlen("hanging\n")) > 0 &&
		    read(STDIN_FILENO, &byte, 1) >= 0;
}

ssize_t
write(int fd, const void *buf, size_t n)
{
	if (path_fits(fd, "DISK_FULL_IN")) {
		errno = ENOSPC;
		return -1;
	}
	if (path_fits(fd, "DISK_HANGS_IN"))
		hang_once();
	return syscall(SYS_write, fd, buf, n);
}

int
fdatasync(int fildes)
{
	static char data[SEARCHED_MAX];
	const char *const text = getenv("DISK_HANGS_ON");
	const ssize_t len = text != NULL ? pread(fildes, data, sizeof(data), 0) : 0;

	if (len > 0 && memmem(data, (size_t)len, text, strlen(text)) != NULL)
		hang_once();
	return (int)syscall(SYS_fdatasync, fildes);
}
