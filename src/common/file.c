/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/file.h"

#include "common/text.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

int
file_read(const char *path, size_t max, struct secret **contents)
{
	const int fd = open(path, O_RDONLY | O_CLOEXEC);
	size_t len = 0;
	int error = 0;

	*contents = NULL;
	if (fd < 0)
		return errno;
	if ((*contents = secret_new(max + 1)) == NULL)
		error = ENOMEM;
	while (error == 0) {
		const ssize_t got = read(fd, (*contents)->data + len, max + 1 - len);

		if (got == 0)
			break;
		if (got < 0)
			error = errno == EINTR ? 0 : errno;
		else if ((len += (size_t)got) > max)
			error = EFBIG;
	}
	(void)close(fd);
	if (error == 0)
		(*contents)->len = len;
	else
		secret_free(contents);
	return error;
}

struct secret *
file_as_text(const struct secret *contents)
{
	struct secret *const text = secret_new(2 * contents->len);
	struct cursor in = cursor_over(contents->data, contents->len);
	const enum text_encoding encoding = text_detect_encoding(&in);

	if (text != NULL) {
		struct writer out = writer_over(text->data, text->len);

		text_decode(&out, in, encoding);
		text->len = out.len;
	}
	return text;
}

int
file_read_text(const char *path, size_t max, struct secret **text)
{
	struct secret *raw = NULL;
	const int error = file_read(path, max, &raw);

	*text = NULL;
	if (raw == NULL)
		return error;
	*text = file_as_text(raw);
	secret_free(&raw);
	return *text != NULL ? 0 : ENOMEM;
}

int
file_write_all(int fd, const void *data, size_t len)
{
	struct cursor rest = cursor_over(data, len);

	while (rest.left > 0) {
		const ssize_t written = write(fd, rest.next, rest.left);

		if (written >= 0)
			(void)cursor_take(&rest, (size_t)written);
		else if (errno != EINTR)
			return errno;
	}
	return 0;
}

static bool
join(char out[PATH_MAX], const char *head, const char *tail)
{
	struct writer path = writer_over(out, PATH_MAX);

	writer_printf(&path, "%s%s", head, tail);
	return !path.failed;
}

bool
file_state_folder(struct writer *path)
{
	const char *const state = getenv("XDG_STATE_HOME");
	const char *const home = getenv("HOME");

	if (state != NULL && *state == '/')
		writer_printf(path, "%s/t104", state);
	else if (home != NULL && *home != '\0')
		writer_printf(path, "%s/.local/state/t104", home);
	return path->len > 0 && !path->failed;
}

int
file_make_directories(const char *path, mode_t mode)
{
	char partial[PATH_MAX];

	if (!join(partial, path, "/"))
		return ENAMETOOLONG;
	for (char *end = strchr(partial + 1, '/'); end != NULL; end = strchr(end + 1, '/')) {
		*end = '\0';
		if (mkdir(partial, mode) != 0 && errno != EEXIST)
			return errno;
		*end = '/';
	}
	return 0;
}

static int
name_draft(struct draft *draft, const char *path, const char *suffix)
{
	struct stat old;

	draft->fd = -1;
	/* Follow a symbolic link, so that the link stays and its target changes. */
	if (realpath(path, draft->path) == NULL && !join(draft->path, path, ""))
		return ENAMETOOLONG;
	if (stat(draft->path, &old) == 0 && !S_ISREG(old.st_mode))
		return S_ISDIR(old.st_mode) ? EISDIR : EINVAL;
	return join(draft->temporary, draft->path, suffix) ? 0 : ENAMETOOLONG;
}

int
draft_open(struct draft *draft, const char *path, mode_t mode)
{
	const int error = name_draft(draft, path, ".XXXXXX");

	if (error != 0)
		return error;
	if ((draft->fd = mkostemp(draft->temporary, O_CLOEXEC)) < 0)
		return errno;
	/* FAT has no modes. Elsewhere a failure leaves 0600, which gives nothing away. */
	(void)fchmod(draft->fd, mode);
	return 0;
}

static bool
is_unsupported(int error)
{
	return error == EINVAL || error == ENOSYS || error == EOPNOTSUPP;
}

static int
sync_directory_of(const char *path)
{
	char copy[PATH_MAX];
	int error;
	int fd;

	if (!join(copy, path, ""))
		return ENAMETOOLONG;
	/* A folder that we may write but not read cannot be synced, nor can any on some systems. */
	if ((fd = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) < 0)
		return errno == EACCES ? 0 : errno;
	error = fsync(fd) == 0 || is_unsupported(errno) ? 0 : errno;
	(void)close(fd);
	return error;
}

/* A hard link would do this too, but FAT and exFAT have none. */
static int
rename_to_new_name(const char *from, const char *to)
{
	int error;
	int fd;

	if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
		return 0;
	if (!is_unsupported(errno))
		return errno;
	/* FUSE and NFS lack that flag, so an empty file claims the name first. */
	if ((fd = open(to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR)) < 0)
		return errno;
	(void)close(fd);
	if (rename(from, to) == 0)
		return 0;
	error = errno;
	(void)unlink(to);
	return error;
}

int
draft_commit(struct draft *draft, enum draft_mode mode)
{
	int error;

	if (fsync(draft->fd) != 0)
		return errno;
	if (mode == DRAFT_CREATE)
		error = rename_to_new_name(draft->temporary, draft->path);
	else
		error = rename(draft->temporary, draft->path) == 0 ? 0 : errno;
	if (error != 0)
		return error;
	draft->temporary[0] = '\0';
	return sync_directory_of(draft->path);
}

void
draft_close(struct draft *draft)
{
	if (draft->fd < 0)
		return;
	if (draft->temporary[0] != '\0')
		(void)unlink(draft->temporary);
	(void)close(draft->fd);
	draft->fd = -1;
}

int
file_save(const char *path, const void *data, size_t len, mode_t permissions, enum draft_mode mode)
{
	struct draft draft;
	int error = draft_open(&draft, path, permissions);

	if (error == 0)
		error = file_write_all(draft.fd, data, len);
	if (error == 0)
		error = draft_commit(&draft, mode);
	draft_close(&draft);
	return error;
}

bool
file_is_exposed(const char *path)
{
	struct stat status;

	return stat(path, &status) == 0 && (status.st_mode & (S_IRGRP | S_IROTH)) != 0;
}

int
file_lock(const char *path, int *fd)
{
	struct stat opened;
	struct stat named;
	int error = EWOULDBLOCK;

	if ((*fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR)) < 0)
		return errno;
	/* If the name has moved on to another file, the holder of the lock just replaced it. */
	if (flock(*fd, LOCK_EX | LOCK_NB) != 0 || fstat(*fd, &opened) != 0 ||
	    stat(path, &named) != 0)
		error = errno;
	else if (opened.st_dev == named.st_dev && opened.st_ino == named.st_ino)
		return 0;
	(void)close(*fd);
	*fd = -1;
	return error;
}

/* Under the lock one name will do, and so the draft of a killed writer does not linger. */
int
draft_open_locked(struct draft *draft, const char *path)
{
	const int error = name_draft(draft, path, ".draft~");

	if (error != 0)
		return error;
	(void)unlink(draft->temporary);
	draft->fd =
	    open(draft->temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
	return draft->fd >= 0 ? 0 : errno;
}

int
draft_commit_locked(struct draft *draft, int *fd)
{
	int error;

	if (flock(draft->fd, LOCK_EX | LOCK_NB) != 0)
		return errno;
	error = draft_commit(draft, DRAFT_REPLACE);
	if (draft->temporary[0] == '\0') {
		(void)close(*fd);
		*fd = draft->fd;
		draft->fd = -1;
	}
	return error;
}
