/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "reader/sockets.h"

#include "common/text.h"

#include <dirent.h>
#include <limits.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

enum { INODE_BITS = 32 };

/* There is no lock, so a fork cannot leave one taken. A socket that is closed frees its place. */
static _Atomic uint64_t ours[SOCKETS_MAX];

/* The inode tells the socket from a later file with the same descriptor. 0 for any other file. */
static uint64_t
id_of(int fd)
{
	struct stat status;

	if (fstat(fd, &status) != 0 || !S_ISSOCK(status.st_mode))
		return 0;
	return (uint64_t)fd << INODE_BITS | (uint32_t)status.st_ino;
}

static bool
is_open(uint64_t id)
{
	return id != 0 && id_of((int)(id >> INODE_BITS)) == id;
}

static bool
leads_to_pcscd(int fd)
{
	struct sockaddr_un peer = { 0 };
	socklen_t len = sizeof(peer) - 1;

	return getpeername(fd, (struct sockaddr *)&peer, &len) == 0 && peer.sun_family == AF_UNIX &&
	    strstr(peer.sun_path, "pcscd") != NULL;
}

void
sockets_list(struct socket_list *list)
{
	DIR *const descriptors = opendir("/proc/self/fd");
	const struct dirent *entry;
	uint64_t fd;

	list->count = 0;
	if (descriptors == NULL)
		return;
	while (list->count < SOCKETS_MAX && (entry = readdir(descriptors)) != NULL)
		if (text_to_number(text_of(entry->d_name), INT_MAX, &fd) && leads_to_pcscd((int)fd))
			list->ids[list->count++] = id_of((int)fd);
	(void)closedir(descriptors);
}

static bool
has(const struct socket_list *list, uint64_t id)
{
	for (size_t i = 0; i < list->count; i++)
		if (list->ids[i] == id)
			return true;
	return false;
}

static void
claim(uint64_t id)
{
	for (size_t i = 0; i < SOCKETS_MAX; i++) {
		uint64_t old = ours[i];

		if (!is_open(old) && atomic_compare_exchange_strong(&ours[i], &old, id))
			return;
	}
}

void
sockets_claim_new(const struct socket_list *before)
{
	struct socket_list now;

	sockets_list(&now);
	for (size_t i = 0; i < now.count; i++)
		if (!has(before, now.ids[i]))
			claim(now.ids[i]);
}

void
sockets_close_in_child(void)
{
	for (size_t i = 0; i < SOCKETS_MAX; i++) {
		const uint64_t id = atomic_exchange(&ours[i], 0);

		if (is_open(id))
			(void)close((int)(id >> INODE_BITS));
	}
}
