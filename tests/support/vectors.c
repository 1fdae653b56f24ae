/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "vectors.h"

#include "common/file.h"

#include <stdio.h>

struct bytes
hex(struct cursor text)
{
	struct bytes bytes = { 0 };

	assert_true(text_to_bytes(text, bytes.data, sizeof(bytes.data), &bytes.len));
	return bytes;
}

struct bytes
hex_string(const char *text)
{
	return hex(text_of(text));
}

struct cursor
over(const struct bytes *bytes)
{
	return cursor_over(bytes->data, bytes->len);
}

void
assert_bytes(const void *data, size_t len, struct cursor expected_hex)
{
	const struct bytes expected = hex(expected_hex);

	assert_int_equal(len, expected.len);
	assert_memory_equal(data, expected.data, len);
}

void
for_each_line(const char *name, void (*visit)(struct cursor word, struct cursor rest))
{
	struct secret *file = NULL;
	char path[PATH_MAX];

	(void)snprintf(path, sizeof(path), "%s/vectors/%s", TESTS_DIRECTORY, name);
	assert_int_equal(file_read(path, 1 << 20, &file), 0);
	for (struct cursor text = cursor_over(file->data, file->len); text.left > 0;) {
		struct cursor line = text_split(&text, "\n");
		const struct cursor word = text_split(&line, " ");

		if (word.left > 0 && word.next[0] != '#')
			visit(word, line);
	}
	secret_free(&file);
}
