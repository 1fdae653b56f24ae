/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A list of lost cards. Whatever it holds, a serial on a line of its own after that never passes.
 */
#include "money/till/blocklist.h"

#include "common/text.h"
#include "fuzz.h"

#include <string.h>

static void
search_with(struct cursor input, const char *serial)
{
	struct blocklist_search search = { "list", serial };
	struct secret *contents = secret_new(input.left + strlen(serial) + 2);
	struct failure error;
	struct writer out;

	if (contents == NULL)
		return;
	out = writer_over(contents->data, contents->len);
	writer_bytes(&out, input.next, input.left);
	writer_printf(&out, "\n%s", serial);
	contents->len = out.len;
	if (blocklist_search_in(contents, &search, &error))
		REQUIRE(search.line > 0);
	else
		REQUIRE(strstr(error.message, search.path) == error.message);
	secret_free(&contents);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	search_with(cursor_over(data, size), "8D51949227B5504B");
	search_with(cursor_over(data, size), "1234567890123456");
	search_with(cursor_over(data, size), "01234567890123E4");
	return 0;
}
