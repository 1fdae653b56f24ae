/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/descriptors.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static struct descriptor *descriptors;

bool
descriptor_is_at(const struct descriptor *descriptor, const char *path)
{
	struct stat status;

	return stat(path, &status) == 0 && status.st_dev == descriptor->device &&
	    status.st_ino == descriptor->inode;
}

/* A host that has closed its standard output may still print, and must not do so into a journal. */
static int
open_above_standard_streams(const char *path, bool writable)
{
	const int fd = open(path, (writable ? O_RDWR : O_RDONLY) | O_NONBLOCK | O_CLOEXEC);
	int higher;

	if (fd < 0 || fd > STDERR_FILENO)
		return fd;
	higher = fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
	(void)close(fd);
	return higher;
}

struct descriptor *
descriptor_open(const char *path, bool writable)
{
	struct descriptor *descriptor;
	struct stat status = { 0 };
	int fd;

	for (descriptor = descriptors; descriptor != NULL; descriptor = descriptor->next)
		if (!descriptor->in_use && descriptor->writable == writable &&
		    descriptor_is_at(descriptor, path)) {
			descriptor->in_use = true;
			return descriptor;
		}
	if ((descriptor = malloc(sizeof(*descriptor))) == NULL)
		return NULL;
	if ((fd = open_above_standard_streams(path, writable)) < 0) {
		free(descriptor);
		return NULL;
	}
	(void)fstat(fd, &status);
	*descriptor =
	    (struct descriptor){ descriptors, fd, status.st_dev, status.st_ino, writable, true };
	descriptors = descriptor;
	return descriptor;
}

/* If we may write, we take the whole file's lock, so that nobody gets one before it is closed. */
static bool
may_be_closed(const struct descriptor *descriptor)
{
	struct flock whole = { .l_type = F_WRLCK, .l_whence = SEEK_SET };

	if (descriptor->in_use)
		return false;
	if (descriptor->writable)
		return fcntl(descriptor->fd, F_OFD_SETLK, &whole) == 0;
	return fcntl(descriptor->fd, F_OFD_GETLK, &whole) != 0 || whole.l_type == F_UNLCK;
}

static void
close_and_forget(struct descriptor **link)
{
	struct descriptor *const descriptor = *link;

	*link = descriptor->next;
	(void)close(descriptor->fd);
	free(descriptor);
}

void
descriptor_close(struct descriptor *descriptor)
{
	descriptor->in_use = false;
	for (struct descriptor **link = &descriptors; *link != NULL;) {
		if (may_be_closed(*link))
			close_and_forget(link);
		else
			link = &(*link)->next;
	}
}

void
descriptors_close_in_child(void)
{
	while (descriptors != NULL)
		close_and_forget(&descriptors);
}
