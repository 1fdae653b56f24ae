/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * For LD_PRELOAD: every file system lacks what exFAT and FAT lack under FUSE. There are no hard
 * links and no flags for rename, a folder cannot be synced, and all can read a file whatever mode
 * it is given.
 */
#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static int
fail(int error)
{
	errno = error;
	return -1;
}

int
link(const char *from, const char *to)
{
	(void)from, (void)to;
	return fail(EPERM);
}

int
renameat2(int oldfd, const char *old, int newfd, const char *new, unsigned int flags)
{
	return flags != 0 ? fail(EINVAL) : renameat(oldfd, old, newfd, new);
}

int
fchmod(int fd, mode_t mode)
{
	(void)mode;
	(void)syscall(SYS_fchmod, fd, S_IRWXU | S_IRWXG | S_IRWXO);
	return fail(ENOSYS);
}

int
fsync(int fd)
{
	struct stat status;

	return fstat(fd, &status) == 0 && S_ISDIR(status.st_mode) ? fail(ENOSYS) : fdatasync(fd);
}
