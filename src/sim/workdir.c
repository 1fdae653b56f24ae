/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/workdir.h"

#include "common/cursor.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#define PLAIN_CHARACTERS "/._-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"

enum { PARENT_MAX = 70 };

/* Socket paths are short, pcscd's parser is fussy, and our pcscd has a /run of its own. */
static const char *
choose_parent(void)
{
	const char *const wanted = getenv("TMPDIR");

	if (wanted == NULL || wanted[0] != '/' || strlen(wanted) > PARENT_MAX ||
	    wanted[strspn(wanted, PLAIN_CHARACTERS)] != '\0' || strncmp(wanted, "/run/", 5) == 0)
		return "/tmp";
	return wanted;
}

bool
workdir_create(struct workdir *workdir)
{
	static const char *const names[WORK_FILE_COUNT] = { "pcscd.sock", "reader.sock",
		"control.sock", "ifd.so", "reader.conf", "opensc.conf", "pcscd.log" };
	struct writer root = writer_over(workdir->root, WORK_PATH_MAX);

	writer_printf(&root, "%s/t104-sim.XXXXXX", choose_parent());
	if (mkdtemp(workdir->root) == NULL) {
		warn("cannot create a directory in %s", choose_parent());
		return false;
	}
	for (size_t i = 0; i < WORK_FILE_COUNT; i++) {
		struct writer path = writer_over(workdir->path[i], WORK_PATH_MAX);

		writer_printf(&path, "%s/%s", workdir->root, names[i]);
	}
	return true;
}

void
workdir_remove(const struct workdir *workdir)
{
	for (size_t i = 0; i < WORK_FILE_COUNT; i++)
		(void)unlink(workdir->path[i]);
	(void)rmdir(workdir->root);
}

bool
workdir_write(const struct workdir *workdir, enum work_file file, const char *text)
{
	FILE *const out = fopen(workdir->path[file], "we");
	const bool written = out != NULL && fputs(text, out) >= 0;

	if (out != NULL && fclose(out) == 0 && written)
		return true;
	warn("%s", workdir->path[file]);
	return false;
}

int
workdir_listen(const struct workdir *workdir, enum work_file file, int type)
{
	const int fd = socket(AF_UNIX, type | SOCK_CLOEXEC, 0);
	struct sockaddr_un address = { .sun_family = AF_UNIX };

	(void)snprintf(address.sun_path, sizeof(address.sun_path), "%s", workdir->path[file]);
	if (fd >= 0 && bind(fd, (const struct sockaddr *)&address, sizeof(address)) == 0 &&
	    listen(fd, SOMAXCONN) == 0)
		return fd;
	warn("%s", address.sun_path);
	if (fd >= 0)
		(void)close(fd);
	return -1;
}

bool
find_own_directory(char path[PATH_MAX])
{
	if (realpath("/proc/self/exe", path) == NULL)
		return false;
	*strrchr(path, '/') = '\0';
	return true;
}

bool
find_beside_program(const char *name, char path[PATH_MAX])
{
	/* The second finds an installation that was moved, or staged under DESTDIR. */
	static const char *const places[] = { ".", BINDIR_TO_PKGLIBDIR };
	char own[PATH_MAX];
	char candidate[2 * PATH_MAX];

	for (size_t i = 0; i < COUNT_OF(places) && find_own_directory(own); i++) {
		(void)snprintf(candidate, sizeof(candidate), "%s/%s/%s", own, places[i], name);
		if (realpath(candidate, path) != NULL)
			return true;
	}
	(void)snprintf(candidate, sizeof(candidate), "%s/%s", PKGLIBDIR, name);
	return realpath(candidate, path) != NULL;
}
