/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/station/copies.h"

#include "common/file.h"
#include "common/text.h"
#include "money/station/lines.h"
#include "money/till/journal-scan.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* Flushing this often keeps the progress true on a slow stick. */
enum { CHUNK = 1 << 16, FLUSH_EVERY = 1 << 22 };

struct copy_name
copy_name_of(uint8_t number, const char *digest)
{
	const unsigned int desk = t104_desk_of(number);
	struct copy_name name;
	struct writer out = writer_over(name.text, sizeof(name.text));

	writer_printf(&out, "%s-%u-%.*s", desk != 0 ? "desk" : "till", desk != 0 ? desk : number,
	    DIGEST_TEXT_LEN, digest);
	return name;
}

static int
open_plain(const char *path, int *fd, size_t *size)
{
	struct stat status;

	if ((*fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC)) < 0)
		return errno;
	if (fstat(*fd, &status) != 0 || !S_ISREG(status.st_mode) ||
	    (uint64_t)status.st_size > SIZE_MAX / 2) {
		(void)close(*fd);
		return EINVAL;
	}
	*size = (size_t)status.st_size;
	return 0;
}

bool
copy_digest(const char *path, char hex[2 * SHA256_LEN + 1], struct failure *error)
{
	struct writer out = writer_over(hex, 2 * SHA256_LEN + 1);
	uint8_t digest[SHA256_LEN] = { 0 };
	size_t size = 0;
	int fd = -1;
	int cause = open_plain(path, &fd, &size);
	void *bytes;

	if (cause != 0)
		return failure_set_file(error, path, cause);
	if ((bytes = mmap(NULL, size + 1, PROT_READ, MAP_PRIVATE, fd, 0)) == MAP_FAILED) {
		cause = errno;
	} else {
		cause = crypto_sha256(bytes, size, digest) ? 0 : ENOMEM;
		(void)munmap(bytes, size + 1);
	}
	(void)close(fd);
	writer_hex(&out, digest, sizeof(digest));
	return cause == 0 ? true : failure_set_file(error, path, cause);
}

static bool
report(const struct station *station, const struct audit_progress *progress, struct failure *error)
{
	if (station->caller.progress(progress, station->caller.context))
		return true;
	return failure_set(error, T104_ERR_STOPPED, "the work was interrupted");
}

static bool
pour(const struct station *station, int fd, size_t size, const char *from, struct draft *draft,
    struct failure *error)
{
	struct audit_progress progress = { AUDIT_COPYING, .total = size };
	uint8_t chunk[CHUNK];
	int cause;

	while (progress.done < size) {
		const ssize_t len = TEMP_FAILURE_RETRY(read(fd, chunk, sizeof(chunk)));

		if (len <= 0)
			return failure_set_file(error, from, len < 0 ? errno : EIO);
		if (!report(station, &progress, error))
			return false;
		if ((cause = file_write_all(draft->fd, chunk, (size_t)len)) != 0)
			return failure_set_file(error, draft->path, cause);
		if ((progress.done += (size_t)len) % FLUSH_EVERY == 0 && fdatasync(draft->fd) != 0)
			return failure_set_file(error, draft->path, errno);
	}
	cause = draft_commit(draft, DRAFT_REPLACE);
	return cause == 0 ? true : failure_set_file(error, draft->path, cause);
}

bool
copy_file(const struct station *station, const char *from, const char *to, mode_t mode,
    struct failure *error)
{
	struct draft draft;
	size_t size = 0;
	int fd = -1;
	int cause = open_plain(from, &fd, &size);
	bool ok;

	if (cause != 0)
		return failure_set_file(error, from, cause);
	if ((cause = draft_open(&draft, to, mode)) != 0)
		ok = failure_set_file(error, to, cause);
	else
		ok = pour(station, fd, size, from, &draft, error);
	draft_close(&draft);
	(void)close(fd);
	return ok;
}

/* What an entry has from its start, and how far its sale has come since. */
struct known_entry {
	struct entry_key {
		int64_t number;
		uint32_t seconds, counter;
		uint8_t sale[T104_SALE_LEN];
		char serial[T104_SERIAL_LEN];
	} key;
	uint8_t stage;
};

struct comparison {
	const struct station *station;
	struct set entries;
	struct audit_progress progress;
	struct failure *error;
	bool includes, failed;
};

static struct known_entry
summary_of(const struct journal_entry *entry)
{
	struct known_entry known = { { entry->number, entry->transfer.seconds,
	    entry->transfer.before.counter } };

	memcpy(known.key.sale, entry->transfer.sale, sizeof(known.key.sale));
	memcpy(known.key.serial, entry->serial, sizeof(known.key.serial));
	if (entry->state != ENTRY_OPEN)
		known.stage = entry->state == ENTRY_DONE && !entry_is_untold(entry) ? 2 : 1;
	return known;
}

static bool
add_entry(const struct scanned_entry *scanned, void *context)
{
	struct comparison *const comparison = context;
	const struct known_entry known = summary_of(&scanned->entry);
	struct known_entry *const added = set_add(&comparison->entries, &known.key);

	comparison->progress.entries++;
	if (added == NULL)
		comparison->failed = !failure_set_code(comparison->error, T104_ERR_MEMORY);
	else
		*added = known;
	return added != NULL;
}

static bool
find_entry(const struct scanned_entry *scanned, void *context)
{
	struct comparison *const comparison = context;
	const struct known_entry known = summary_of(&scanned->entry);
	const struct known_entry *const found = set_find(&comparison->entries, &known.key);

	comparison->progress.entries++;
	comparison->includes = found != NULL && found->stage >= known.stage;
	return comparison->includes;
}

static bool
may_go_on(void *context)
{
	struct comparison *const comparison = context;

	return comparison->station->caller.progress(
	    &comparison->progress, comparison->station->caller.context);
}

bool
copy_includes(const struct station *station, const char *path, const char *other, bool *includes,
    struct failure *error)
{
	struct comparison comparison = { station,
		{ sizeof(struct known_entry), sizeof(struct entry_key) },
		{ AUDIT_READING, .total = 2 }, error, true };
	bool ok = journal_scan(
		      path, &(struct scan_visitor){ add_entry, may_go_on, &comparison }, error) &&
	    !comparison.failed;

	comparison.progress.done++;
	if (ok && other != NULL)
		ok = journal_scan(
		    other, &(struct scan_visitor){ find_entry, may_go_on, &comparison }, error);
	set_free(&comparison.entries);
	*includes = comparison.includes;
	return report(station, &comparison.progress, error) && ok;
}

/* Removes the station's journals that the new one includes. */
static bool
drop_included(struct station *office, uint8_t number, const struct listing *kept, const char *path,
    struct failure *error)
{
	const struct path folder = station_path(office, STATION_JOURNALS);
	struct member *const member = &office->members[number];
	const struct copy_name latest = copy_name_of(number, member->latest);

	for (size_t i = 0; i < kept->count; i++) {
		const struct path old = path_in(folder.text, "%s", listing_name(kept, i));
		bool included = false;

		if (!copy_includes(office, path, old.text, &included, error))
			return false;
		if (included)
			(void)unlink(old.text);
		else if (strncmp(listing_name(kept, i), latest.text, strlen(latest.text)) == 0)
			member->forked_in = office->period + 1;
	}
	return true;
}

static bool
keep_among(struct station *office, uint8_t number, const struct listing *kept, const char *path,
    const char *digest, struct failure *error)
{
	const struct path folder = station_path(office, STATION_JOURNALS);
	const struct path to = path_in(folder.text, "%s.db", copy_name_of(number, digest).text);
	bool included = false;
	int cause;

	/* One that cannot be read would stop every audit. */
	if (!copy_includes(office, path, NULL, &included, error))
		return false;
	for (size_t i = 0; i < kept->count; i++) {
		if (!copy_includes(office, path_in(folder.text, "%s", listing_name(kept, i)).text,
			path, &included, error))
			return false;
		if (included)
			return true;
	}
	if ((cause = file_make_directories(folder.text, 0700)) != 0)
		return failure_set_file(error, folder.text, cause);
	if (!copy_file(office, path, to.text, 0600, error))
		return false;
	if (!drop_included(office, number, kept, to.text, error))
		return false;
	line_copy(text_of(digest), office->members[number].latest,
	    sizeof(office->members[number].latest));
	return true;
}

bool
copy_keep(struct station *office, uint8_t number, const char *path, const char *digest,
    struct failure *error)
{
	struct listing kept;
	bool ok = listing_read(&kept, station_path(office, STATION_JOURNALS).text,
	    copy_name_of(number, "").text, ".db", error);

	if (ok)
		ok = keep_among(office, number, &kept, path, digest, error);
	listing_free(&kept);
	return ok;
}
