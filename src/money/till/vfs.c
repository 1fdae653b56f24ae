/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The locks follow SQLite's "File Locking And Concurrency", so that its own ways respect them. */
#include "money/till/vfs.h"

#include "money/till/descriptors.h"
#include "money/till/sqlite.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
	PENDING_BYTE = 0x40000000,
	RESERVED_BYTE = PENDING_BYTE + 1,
	SHARED_FIRST = PENDING_BYTE + 2,
	SHARED_SIZE = 510,
	SECTOR_SIZE = 4096,
};

struct main_file {
	sqlite3_file base;
	struct descriptor *descriptor;
	const char *path; /* SQLite keeps it until the file is closed */
	int level;
};

static sqlite3_vfs *usual_vfs;

static struct main_file *
main_file_of(sqlite3_file *file)
{
	return (struct main_file *)file;
}

static int
fd_of(sqlite3_file *file)
{
	return main_file_of(file)->descriptor->fd;
}

static int
read_at(sqlite3_file *file, void *buffer, int len, sqlite3_int64 offset)
{
	uint8_t *const bytes = buffer;

	for (int done = 0; done < len;) {
		const ssize_t got =
		    pread(fd_of(file), bytes + done, (size_t)(len - done), offset + done);

		if (got < 0 && errno != EINTR)
			return SQLITE_IOERR_READ;
		if (got == 0) {
			memset(bytes + done, 0, (size_t)(len - done));
			return SQLITE_IOERR_SHORT_READ;
		}
		done += got > 0 ? (int)got : 0;
	}
	return SQLITE_OK;
}

static int
write_at(sqlite3_file *file, const void *buffer, int len, sqlite3_int64 offset)
{
	const uint8_t *const bytes = buffer;

	for (int done = 0; done < len;) {
		const ssize_t put =
		    pwrite(fd_of(file), bytes + done, (size_t)(len - done), offset + done);

		if (put < 0 && errno != EINTR)
			return SQLITE_IOERR_WRITE;
		done += put > 0 ? (int)put : 0;
	}
	return SQLITE_OK;
}

static int
truncate_to(sqlite3_file *file, sqlite3_int64 size)
{
	return TEMP_FAILURE_RETRY(ftruncate(fd_of(file), size)) == 0 ? SQLITE_OK :
								       SQLITE_IOERR_TRUNCATE;
}

static int
flush(sqlite3_file *file, int flags)
{
	(void)flags;
	return TEMP_FAILURE_RETRY(fdatasync(fd_of(file))) == 0 ? SQLITE_OK : SQLITE_IOERR_FSYNC;
}

static int
read_size(sqlite3_file *file, sqlite3_int64 *size)
{
	struct stat status;

	if (fstat(fd_of(file), &status) != 0)
		return SQLITE_IOERR_FSTAT;
	*size = status.st_size;
	return SQLITE_OK;
}

static int
lock_bytes(sqlite3_file *file, short type, off_t start, off_t len)
{
	struct flock range = {
		.l_type = type, .l_whence = SEEK_SET, .l_start = start, .l_len = len
	};

	if (fcntl(fd_of(file), F_OFD_SETLK, &range) == 0)
		return SQLITE_OK;
	return errno == EAGAIN || errno == EACCES || errno == EINTR ? SQLITE_BUSY :
								      SQLITE_IOERR_LOCK;
}

/* A writer who waits holds the pending byte, and so lets no new reader in. */
static int
lock_to_read(sqlite3_file *file)
{
	int status = lock_bytes(file, F_RDLCK, PENDING_BYTE, 1);

	if (status != SQLITE_OK)
		return status;
	status = lock_bytes(file, F_RDLCK, SHARED_FIRST, SHARED_SIZE);
	(void)lock_bytes(file, F_UNLCK, PENDING_BYTE, 1);
	return status;
}

static int
lock_to_write(sqlite3_file *file)
{
	const int status = lock_bytes(file, F_WRLCK, PENDING_BYTE, 1);

	if (status != SQLITE_OK)
		return status;
	main_file_of(file)->level = SQLITE_LOCK_PENDING;
	return lock_bytes(file, F_WRLCK, SHARED_FIRST, SHARED_SIZE);
}

static int
raise_lock(sqlite3_file *file, int level)
{
	int status;

	if (main_file_of(file)->level >= level)
		return SQLITE_OK;
	if (level == SQLITE_LOCK_SHARED)
		status = lock_to_read(file);
	else if (level == SQLITE_LOCK_RESERVED)
		status = lock_bytes(file, F_WRLCK, RESERVED_BYTE, 1);
	else
		status = lock_to_write(file);
	if (status == SQLITE_OK)
		main_file_of(file)->level = level;
	return status;
}

static int
lower_lock(sqlite3_file *file, int level)
{
	int status;

	if (main_file_of(file)->level <= level)
		return SQLITE_OK;
	if (level == SQLITE_LOCK_NONE)
		status = lock_bytes(file, F_UNLCK, 0, 0);
	else if ((status = lock_bytes(file, F_RDLCK, SHARED_FIRST, SHARED_SIZE)) == SQLITE_OK)
		status = lock_bytes(file, F_UNLCK, PENDING_BYTE, SHARED_FIRST - PENDING_BYTE);
	if (status != SQLITE_OK)
		return SQLITE_IOERR_UNLOCK;
	main_file_of(file)->level = level;
	return SQLITE_OK;
}

static int
check_reserved(sqlite3_file *file, int *reserved)
{
	struct flock range = {
		.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = RESERVED_BYTE, .l_len = 1
	};

	if (fcntl(fd_of(file), F_OFD_GETLK, &range) != 0)
		return SQLITE_IOERR_CHECKRESERVEDLOCK;
	*reserved = main_file_of(file)->level > SQLITE_LOCK_SHARED || range.l_type != F_UNLCK;
	return SQLITE_OK;
}

static int
control(sqlite3_file *file, int operation, void *argument)
{
	if (operation != SQLITE_FCNTL_HAS_MOVED)
		return SQLITE_NOTFOUND;
	*(int *)argument =
	    !descriptor_is_at(main_file_of(file)->descriptor, main_file_of(file)->path);
	return SQLITE_OK;
}

static int
sector_size(sqlite3_file *file)
{
	(void)file;
	return SECTOR_SIZE;
}

static int
characteristics(sqlite3_file *file)
{
	(void)file;
	return SQLITE_IOCAP_POWERSAFE_OVERWRITE;
}

static int
close_file(sqlite3_file *file)
{
	(void)lower_lock(file, SQLITE_LOCK_NONE);
	descriptor_close(main_file_of(file)->descriptor);
	return SQLITE_OK;
}

/* Version 1 has no shared memory, so SQLite cannot put a sale into a write-ahead log. */
static const sqlite3_io_methods methods = { 1, close_file, read_at, write_at, truncate_to, flush,
	read_size, raise_lock, lower_lock, check_reserved, control, sector_size, characteristics };

/* The other files take no locks. A journal that is write-protected is opened for reading. */
static int
open_file(sqlite3_vfs *vfs, const char *path, sqlite3_file *file, int flags, int *granted)
{
	struct descriptor *descriptor = NULL;

	(void)vfs;
	if ((flags & SQLITE_OPEN_MAIN_DB) == 0)
		return usual_vfs->xOpen(usual_vfs, path, file, flags, granted);
	file->pMethods = NULL;
	if ((flags & SQLITE_OPEN_READWRITE) != 0)
		descriptor = descriptor_open(path, true);
	if (descriptor == NULL && (descriptor = descriptor_open(path, false)) == NULL)
		return SQLITE_CANTOPEN;
	*main_file_of(file) =
	    (struct main_file){ { &methods }, descriptor, path, SQLITE_LOCK_NONE };
	if (granted != NULL)
		*granted = descriptor->writable ?
		    flags :
		    (flags & ~SQLITE_OPEN_READWRITE) | SQLITE_OPEN_READONLY;
	return SQLITE_OK;
}

bool
vfs_register(void)
{
	static sqlite3_vfs vfs;

	if (usual_vfs != NULL)
		return true;
	if ((usual_vfs = sqlite.vfs_find("unix")) == NULL)
		return false;
	vfs = *usual_vfs;
	vfs.zName = VFS_NAME;
	vfs.szOsFile += (int)sizeof(struct main_file);
	vfs.xOpen = open_file;
	(void)sqlite.vfs_register(&vfs, false);
	return true;
}
