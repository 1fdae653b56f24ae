/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The virtual card's file. Whatever it accepts must survive being written and read again. */
#include "sim/card-file.h"

#include "fuzz.h"

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static uint8_t buffers[3][CARD_FILE_MAX];
	static struct card card;
	struct writer why = writer_over(buffers[0], CARD_FILE_MAX);
	struct writer first = writer_over(buffers[1], CARD_FILE_MAX);
	struct writer second = writer_over(buffers[2], CARD_FILE_MAX);

	if (!card_file_read(cursor_over(data, size), &card, &why))
		return 0;
	card_file_write(&first, &card);
	REQUIRE(card_file_read(cursor_over(first.data, first.len), &card, &why));
	card_file_write(&second, &card);
	REQUIRE(cursor_equals(cursor_over(first.data, first.len), second.data, second.len));
	return 0;
}
