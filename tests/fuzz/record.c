/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The provisioning record: a CSV file, and after a form feed its PIN log. An entry stored into
 * any pair that it accepts must be found again.
 */
#include "money/issuer/record.h"

#include "fuzz.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void
find_and_store(struct record *record)
{
	const struct t104_identity card = { { 0x04 }, "0123456789ABCDEF" };
	const struct cursor pin = text_of("1234567890");
	struct known_card known = { 0 };
	struct failure error;

	(void)record_find(record, &card, &known, &error);
	known_clear(&known);
	known.state = STATE_PIN_SET;
	memcpy(known.key, card.key, T104_KEY_LEN);
	REQUIRE(known_set_pin(&known, PIN_CURRENT, pin));
	if (record_store(record, &card, &known, &error)) {
		REQUIRE(record_find(record, &card, &known, &error));
		REQUIRE(known_pin_is(&known, PIN_CURRENT, pin) && !known_in_doubt(&known));
		REQUIRE(known.state == STATE_PIN_SET && known.fault == ROW_FINE);
	}
	known_clear(&known);
}

static void
write_file(int fd, struct cursor text)
{
	REQUIRE(fd >= 0 && file_write_all(fd, text.next, text.left) == 0 && close(fd) == 0);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char path[] = "/dev/shm/t104-fuzz.XXXXXX";
	char pin_log[sizeof(path) + sizeof(".pins")];
	struct cursor input = cursor_over(data, size);
	struct failure error;
	struct record record;

	write_file(mkstemp(path), text_split(&input, "\f"));
	(void)snprintf(pin_log, sizeof(pin_log), "%s.pins", path);
	write_file(open(pin_log, O_WRONLY | O_CREAT | O_EXCL, S_IRUSR | S_IWUSR), input);
	if (record_open(&record, path, RECORD_UPDATE, &error))
		find_and_store(&record);
	else
		REQUIRE(strstr(error.message, path) == error.message);
	record_close(&record);
	REQUIRE(unlink(path) == 0 && unlink(pin_log) == 0);
	return 0;
}
