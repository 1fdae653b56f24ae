/* The provisioning record. A row stored into any file that it accepts must be found again. */
#include "store/record.h"

#include "common/file.h"
#include "fuzz.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void
find_and_store(struct record *record)
{
	const struct t104_identity card = { { 0x04 }, "0123456789ABCDEF" };
	const struct record_entry stored = { .state = STATE_PIN_SET };
	struct secret *pin = secret_copy("1234567890", 10);
	struct record_entry entry;
	struct store_error error;

	(void)record_find(record, &card, &entry, &error);
	secret_free(&entry.pin);
	if (record_store(record, &card, pin, &stored, &error)) {
		REQUIRE(record_find(record, &card, &entry, &error));
		REQUIRE(
		    secret_equals(entry.pin, pin->data, pin->len) && entry.state == STATE_PIN_SET);
	}
	secret_free(&entry.pin);
	secret_free(&pin);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char path[] = "/dev/shm/t104-fuzz.XXXXXX";
	const int fd = mkstemp(path);
	struct store_error error;
	struct record record = { 0 };

	REQUIRE(fd >= 0 && file_write_all(fd, data, size) == 0 && close(fd) == 0);
	if (record_open(&record, path, RECORD_UPDATE, &error))
		find_and_store(&record);
	else
		REQUIRE(strstr(error.message, path) == error.message);
	record_close(&record);
	REQUIRE(unlink(path) == 0);
	return 0;
}
