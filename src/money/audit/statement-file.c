/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The statement's file, and the tag in its last line. */
#include "common/file.h"
#include "common/text.h"
#include "money/audit/statement.h"
#include "wallet/purse/tag.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Rule 13. That is room for some thirty million receipts. */
enum { STATEMENT_MAX = 256 << 20 };
enum { START_LEN = 1024 };

static bool
make_tag(const struct t104_keys *issuer, struct cursor text, uint8_t tag[SHA256_LEN],
    struct failure *error)
{
	struct secret *key = tag_derive(issuer->key, LABEL_STATEMENT_KEY, text_of(""), SHA256_LEN);
	const bool ok =
	    key != NULL && crypto_hmac_sha256(key->data, key->len, text.next, text.left, tag);

	secret_free(&key);
	if (!ok)
		return failure_set_code(error, T104_ERR_MEMORY);
	return true;
}

bool
statement_check_new(const char *path, struct failure *error)
{
	struct stat status;

	if (lstat(path, &status) != 0)
		return true;
	return failure_set_hinted(error, T104_ERR_FILE,
	    "A statement is never overwritten. Give the new one another name.", "%s: %s", path,
	    strerror(EEXIST));
}

static bool
print_with_tag(
    struct audit *audit, FILE *out, char *const *text, const size_t *len, struct failure *error)
{
	uint8_t tag[SHA256_LEN];
	char buffer[2 * SHA256_LEN + 1];
	struct writer hex = writer_over(buffer, sizeof(buffer));

	statement_print(audit, out);
	if (fflush(out) != 0 || ferror(out) || audit->out_of_memory || audit->fingerprints.failed)
		return failure_set_code(error, T104_ERR_MEMORY);
	if (!make_tag(audit->request->issuer, cursor_over(*text, *len), tag, error))
		return false;
	writer_hex(&hex, tag, sizeof(tag));
	if (fprintf(out, "tag %s\n", buffer) <= 0 || fflush(out) != 0)
		return failure_set_code(error, T104_ERR_MEMORY);
	return true;
}

bool
statement_save(struct audit *audit, const char *path, struct failure *error)
{
	char *text = NULL;
	size_t len = 0;
	FILE *const out = open_memstream(&text, &len);
	int cause = 0;
	bool ok;

	if (out == NULL)
		return failure_set_code(error, T104_ERR_MEMORY);
	ok = print_with_tag(audit, out, &text, &len, error);
	if (ok)
		cause =
		    len > STATEMENT_MAX ? EFBIG : file_save(path, text, len, 0600, DRAFT_CREATE);
	(void)fclose(out);
	free(text);
	return cause == 0 ? ok : failure_set_file(error, path, cause);
}

/*
 * Undoes what mail programs and editors do to any text: other line ends, blanks around a line, and
 * empty lines. It cuts the text to the lines before the last, and gives that one.
 */
static struct cursor
tidy(struct secret *text)
{
	struct cursor rest = cursor_over(text->data, text->len);
	struct cursor last = text_of("");
	size_t len = 0;

	while (rest.left > 0) {
		const struct cursor line = text_trim(text_split(&rest, "\r\n"));

		if (line.left == 0)
			continue;
		if (last.left > 0) {
			memmove(text->data + len, last.next, last.left);
			len += last.left;
			text->data[len++] = '\n';
		}
		last = line;
	}
	text->len = len;
	return last;
}

static bool
refuse(const char *path, const char *problem, struct failure *error)
{
	return failure_set(error, T104_ERR_STATEMENT, "%s: %s", path, problem);
}

static bool
read_tagged(struct audit *audit, const char *path, struct secret *text, struct failure *error)
{
	struct cursor tag_line = tidy(text);
	const struct cursor lines = cursor_over(text->data, text->len);
	uint8_t expected[SHA256_LEN];
	uint8_t tag[SHA256_LEN];
	size_t bad_line;

	if (!make_tag(audit->request->issuer, lines, expected, error))
		return false;
	if (!text_is(text_split(&tag_line, " "), "tag") ||
	    !text_to_exact_bytes(tag_line, tag, sizeof(tag)) ||
	    !crypto_equal(tag, expected, sizeof(tag)))
		return failure_set_hinted(error, T104_ERR_STATEMENT,
		    "Use a copy of it, or audit all the journals without --after.",
		    "%s: this statement was edited or cut short, or is another issuer's", path);
	bad_line = statement_parse(audit, lines);
	if (bad_line != 0)
		return failure_set(error, T104_ERR_STATEMENT,
		    "%s, line %zu: this statement needs a newer t104-tool", path, bad_line);
	return true;
}

/* A large file of another kind is refused before it is read. */
static bool
may_be_statement(const char *path)
{
	const int fd = open(path, O_RDONLY | O_CLOEXEC);
	uint8_t bytes[START_LEN];
	const ssize_t len = fd >= 0 ? read(fd, bytes, sizeof(bytes)) : -1;
	struct cursor start = cursor_over(bytes, len > 0 ? (size_t)len : 0);
	const enum text_encoding encoding = text_detect_encoding(&start);
	char text[2 * START_LEN];
	struct writer out = writer_over(text, sizeof(text));

	if (fd >= 0)
		(void)close(fd);
	text_decode(&out, start, encoding);
	start = text_trim(cursor_over(text, out.len));
	/* The caller's own read tells why it cannot be read. */
	return len < 0 || text_is(text_split(&start, " "), STATEMENT_NAME);
}

bool
statement_load(struct audit *audit, const char *path, struct failure *error)
{
	struct secret *text = NULL;
	struct stat status;
	int cause;
	bool ok;

	if (stat(path, &status) != 0)
		return failure_set_file(error, path, errno);
	if (!S_ISREG(status.st_mode) || status.st_size > STATEMENT_MAX || !may_be_statement(path))
		return refuse(path, "this is not a statement", error);
	if ((cause = file_read_text(path, (size_t)status.st_size, &text)) != 0)
		return failure_set_file(error, path, cause);
	ok = read_tagged(audit, path, text, error);
	secret_free(&text);
	return ok;
}
