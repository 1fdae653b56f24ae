/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/station/lines.h"

#include "common/crypto.h"
#include "common/file.h"
#include "common/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define FIRST_TAG "\ntag="

/* Rule 13. News has the blocklist, which may have 64 MiB. */
enum { TEXT_MAX = 128 << 20 };

bool
lines_read(const char *path, struct secret **text, struct failure *error)
{
	struct stat status;
	int cause;

	*text = NULL;
	if (stat(path, &status) != 0)
		cause = errno;
	else if (!S_ISREG(status.st_mode) || status.st_size > TEXT_MAX)
		cause = S_ISREG(status.st_mode) ? EFBIG : EINVAL;
	else
		cause = file_read_text(path, (size_t)status.st_size, text);
	return cause == 0 ? true : failure_set_file(error, path, cause);
}

bool
lines_next(struct cursor *text, const char *name, struct cursor *value)
{
	while (text->left > 0) {
		*value = text_split(text, "\r\n");
		if (text_is(text_split(value, "="), name))
			return true;
	}
	return false;
}

struct cursor
lines_value(struct cursor text, const char *name)
{
	struct cursor value;

	return lines_next(&text, name, &value) ? value : text_of("");
}

uint32_t
lines_number(struct cursor text, const char *name)
{
	struct cursor value = lines_value(text, name);

	return line_number(&value);
}

uint32_t
line_number(struct cursor *value)
{
	uint64_t number = 0;

	return text_to_number(text_split(value, " "), UINT32_MAX, &number) ? (uint32_t)number : 0;
}

void
line_copy(struct cursor value, char *text, size_t size)
{
	const size_t len = value.left < size ? value.left : size - 1;

	cursor_copy(&value, text, len);
	text[len] = '\0';
}

struct cursor
lines_body(struct cursor text)
{
	const uint8_t *const tag = memmem(text.next, text.left, FIRST_TAG, strlen(FIRST_TAG));

	return tag != NULL ? cursor_over(text.next, (size_t)(tag - text.next) + 1) : text;
}

static bool
make_tag(struct cursor text, const struct t104_keys *keys, uint8_t number, uint8_t tag[SHA256_LEN])
{
	const struct cursor body = lines_body(text);
	struct secret *key = t104_keys_station_key(keys, number);
	const bool ok =
	    key != NULL && crypto_hmac_sha256(key->data, key->len, body.next, body.left, tag);

	secret_free(&key);
	return ok;
}

bool
lines_have_tag(struct cursor text, const struct t104_keys *keys, uint8_t number)
{
	uint8_t expected[SHA256_LEN];
	uint8_t tag[SHA256_LEN];

	if (!make_tag(text, keys, number, expected))
		return false;
	for (struct cursor value; lines_next(&text, "tag", &value);)
		if (line_number(&value) == number && text_to_exact_bytes(value, tag, sizeof(tag)) &&
		    crypto_equal(tag, expected, sizeof(tag)))
			return true;
	return false;
}

bool
digest_text(struct cursor bytes, char digest[DIGEST_TEXT_LEN + 1])
{
	struct writer out = writer_over(digest, DIGEST_TEXT_LEN + 1);
	uint8_t whole[SHA256_LEN] = { 0 };
	const bool ok = crypto_sha256(bytes.next, bytes.left, whole);

	writer_hex(&out, whole, DIGEST_TEXT_LEN / 2);
	return ok;
}

bool
lines_begin(struct lines *lines, struct failure *error)
{
	*lines = (struct lines){ 0 };
	lines->out = open_memstream(&lines->text, &lines->len);
	return lines->out != NULL ? true : failure_set_code(error, T104_ERR_MEMORY);
}

struct cursor
lines_text(struct lines *lines)
{
	lines->failed |= fflush(lines->out) != 0 || ferror(lines->out);
	return lines->failed ? text_of("") : cursor_over(lines->text, lines->len);
}

void
lines_add_tag(struct lines *lines, const struct t104_keys *keys, uint8_t number)
{
	uint8_t tag[SHA256_LEN] = { 0 };
	char hex[2 * SHA256_LEN + 1];
	struct writer out = writer_over(hex, sizeof(hex));

	lines->failed |= !make_tag(lines_text(lines), keys, number, tag);
	writer_hex(&out, tag, sizeof(tag));
	(void)fprintf(lines->out, "tag=%u %s\n", number, hex);
}

void
lines_free(struct lines *lines)
{
	(void)fclose(lines->out);
	free(lines->text);
}

bool
text_save(struct cursor text, const char *path, struct failure *error)
{
	const int cause = file_save(path, text.next, text.left, 0644, DRAFT_REPLACE);

	return cause == 0 ? true : failure_set_file(error, path, cause);
}

bool
lines_save(struct lines *lines, const char *path, struct failure *error)
{
	const struct cursor text = lines_text(lines);
	const bool ok =
	    lines->failed ? failure_set_code(error, T104_ERR_MEMORY) : text_save(text, path, error);

	lines_free(lines);
	return ok;
}
