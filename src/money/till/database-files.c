/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The offsets here are those of SQLite's "Database File Format". */
#include "money/till/database-files.h"

#include "common/text.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define UNDO_FILE "-journal"
#define LOG_FILE "-wal"

enum {
	SMALLEST_DATABASE = 512,
	FORMAT_VERSIONS_AT = 16, /* after the page size; the second is for readers */
	VERSION_WAL = 2,
	CHANGE_COUNTER_AT = 24,
	UNDO_RECORDS_AT = 8,
	UNDO_SECTOR_SIZE_AT = 20,
	UNDO_PAGE_SIZE_AT = 24,
	UNDO_RECORDS_MAX = 1024, /* far more pages than any write of ours changes */
};

static const char *const suffixes[] = { UNDO_FILE, LOG_FILE, "-shm" };
static const uint8_t undo_magic[] = { 0xD9, 0xD5, 0x05, 0xF9, 0x20, 0xA1, 0x63, 0xD7 };

struct side_file {
	char path[PATH_MAX + sizeof(UNDO_FILE)];
	struct stat status;
	bool exists;
};

static struct side_file
side_file_of(const char *path, const char *suffix)
{
	struct side_file file;
	struct writer out = writer_over(file.path, sizeof(file.path));

	writer_printf(&out, "%s%s", path, suffix);
	file.exists = lstat(file.path, &file.status) == 0;
	return file;
}

/* SQLite follows links, and keeps its other files beside the real one. */
static const char *
real_path(const struct database *database)
{
	return sqlite.db_filename(database->handle, "main");
}

static bool
is_named(const struct database *database)
{
	return real_path(database) != NULL && *real_path(database) != '\0';
}

static int
open_to_read(const char *path)
{
	return open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
}

/* Gives 0 for a number that cannot be read. */
static uint32_t
number_at(int fd, off_t offset)
{
	uint8_t bytes[sizeof(uint32_t)] = { 0 };
	struct cursor number = cursor_over(bytes, sizeof(bytes));

	return pread(fd, bytes, sizeof(bytes), offset) == sizeof(bytes) ? cursor_u32(&number) : 0;
}

static bool
has_magic_at(int fd, off_t offset)
{
	uint8_t bytes[sizeof(undo_magic)];

	return pread(fd, bytes, sizeof(bytes), offset) == sizeof(bytes) &&
	    memcmp(bytes, undo_magic, sizeof(bytes)) == 0;
}

bool
fail_not_a_journal(const struct database *database, struct failure *error)
{
	return failure_set(
	    error, T104_ERR_NOT_JOURNAL, "%s: this is not a journal", database->path);
}

bool
hint_mending(const struct database *database, struct failure *error)
{
	static _Thread_local char hint[FAILURE_MESSAGE_MAX];
	struct writer out = writer_over(hint, sizeof(hint));

	writer_printf(&out, "To mend it, run: t104-tool journal totals --journal ");
	text_quote_path(&out, database->path);
	error->hint = out.failed ? NULL : hint;
	return false;
}

/* SQLite would make the file readable to all, and would take a file of one byte for its own. */
bool
check_main_file(const struct database *database, struct failure *error)
{
	struct stat status;

	if (database->access == DATABASE_CREATE) {
		const int fd = open(database->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);

		if (fd >= 0)
			(void)close(fd);
		else if (errno != EEXIST)
			goto refused;
	}
	if (stat(database->path, &status) != 0)
		goto refused;
	if (!S_ISREG(status.st_mode) || (status.st_size > 0 && status.st_size < SMALLEST_DATABASE))
		return fail_not_a_journal(database, error);
	return true;
refused:
	return failure_set(error, errno == ENOENT ? T104_ERR_NO_JOURNAL : T104_ERR_JOURNAL,
	    "%s: %s", database->path, strerror(errno));
}

/* Such a file ends in the name of a "super-journal", which SQLite deletes after undoing a write. */
static bool
names_other_file(const struct side_file *undo)
{
	const int fd = open_to_read(undo->path);
	bool names;

	if (fd < 0)
		return false;
	names = has_magic_at(fd, undo->status.st_size - (off_t)sizeof(undo_magic));
	(void)close(fd);
	return names;
}

static bool
refuse_side_file(const struct side_file *file, const char *problem, struct failure *error)
{
	return failure_set_hinted(error, T104_ERR_JOURNAL_DAMAGED,
	    "Move that file away, and then audit the journal.", "%s: %s", file->path, problem);
}

/* Gives the change counter of the journal as it was before the write that this file can undo. */
static uint32_t
counter_before_write(const struct side_file *undo)
{
	const int fd = open_to_read(undo->path);
	uint32_t counter = 0;

	if (fd < 0)
		return 0;
	if (has_magic_at(fd, 0)) {
		/* A record is a page between its number and a checksum. */
		const off_t number_len = sizeof(uint32_t);
		const off_t record_len = number_at(fd, UNDO_PAGE_SIZE_AT) + 2 * number_len;
		const uint32_t records = number_at(fd, UNDO_RECORDS_AT);
		off_t at = number_at(fd, UNDO_SECTOR_SIZE_AT);

		for (uint32_t i = 0; i < records && i < UNDO_RECORDS_MAX; i++, at += record_len)
			if (number_at(fd, at) == 1)
				counter = number_at(fd, at + number_len + CHANGE_COUNTER_AT);
	}
	(void)close(fd);
	return counter;
}

/* It reads through SQLite's descriptor, since closing another would drop the host's locks. */
static uint32_t
header_number(const struct database *database, int offset)
{
	uint8_t bytes[sizeof(uint32_t)] = { 0 };
	struct cursor number = cursor_over(bytes, sizeof(bytes));
	sqlite3_file *file = NULL;

	(void)sqlite.file_control(
	    database->handle, "main", SQLITE_FCNTL_FILE_POINTER, (void *)&file);
	if (file != NULL && file->pMethods != NULL)
		(void)file->pMethods->xRead(file, bytes, sizeof(bytes), offset);
	return cursor_u32(&number);
}

/* The write that it undoes takes the counter up by one. Other tills may be writing meanwhile. */
static bool
check_undo_file(
    const struct database *database, const struct side_file *undo, struct failure *error)
{
	const uint32_t before = counter_before_write(undo);
	const uint32_t counter = header_number(database, CHANGE_COUNTER_AT);

	if (names_other_file(undo))
		return refuse_side_file(undo, "no till wrote this file", error);
	if (before == 0 || counter == 0 || counter_before_write(undo) != before)
		return true;
	if (counter < before)
		return refuse_side_file(
		    undo, "this file belongs to a newer journal than the one beside it", error);
	if (counter > before + 1)
		return refuse_side_file(
		    undo, "this file belongs to an older journal than the one beside it", error);
	return true;
}

bool
check_side_files(const struct database *database, struct failure *error)
{
	for (size_t i = 0; is_named(database) && i < COUNT_OF(suffixes); i++) {
		const struct side_file file = side_file_of(real_path(database), suffixes[i]);

		if (!file.exists)
			continue;
		if (!S_ISREG(file.status.st_mode) || file.status.st_nlink > 1)
			return refuse_side_file(&file, "no till wrote this file", error);
		if (strcmp(suffixes[i], UNDO_FILE) == 0 && !check_undo_file(database, &file, error))
			return false;
	}
	return true;
}

bool
has_log(const struct database *database)
{
	if (!is_named(database))
		return false;
	return (uint8_t)header_number(database, FORMAT_VERSIONS_AT) == VERSION_WAL ||
	    side_file_of(real_path(database), LOG_FILE).exists;
}

bool
check_no_side_files(const char *path, struct failure *error)
{
	for (size_t i = 0; i < COUNT_OF(suffixes); i++) {
		const struct side_file file = side_file_of(path, suffixes[i]);
		const char *const ending = strrchr(path, '-');

		if (ending != NULL && strcmp(ending, suffixes[i]) == 0)
			return failure_set(error, T104_ERR_FILE,
			    "%s: a till may delete a file whose name ends in %s", path, ending);
		if (file.exists)
			return failure_set_file(error, file.path, EEXIST);
	}
	return true;
}
