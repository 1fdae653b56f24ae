/* The provisioning record. A row stored into any file that it accepts must be found again. */
#include "store/record.h"

#include "common/file.h"
#include "fuzz.h"

#include <stdlib.h>
#include <unistd.h>

static void
find_and_store(struct cli *cli, struct record *record)
{
	const struct t104_identity card = { { 0x04 }, "0123456789ABCDEF" };
	const struct record_entry stored = { .state = STATE_PIN_SET };
	struct secret *pin = secret_copy("1234567890", 10);
	struct record_entry entry;

	(void)record_find(cli, record, &card, &entry);
	secret_free(&entry.pin);
	if (record_store(cli, record, &card, pin, &stored) == DONE) {
		REQUIRE(record_find(cli, record, &card, &entry) == DONE);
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
	struct cli cli = { .result = json_object() };
	struct record record = { 0 };

	REQUIRE(fd >= 0 && file_write_all(fd, data, size) == 0 && close(fd) == 0);
	if (record_open(&cli, &record, path, RECORD_UPDATE) == DONE)
		find_and_store(&cli, &record);
	record_close(&record);
	json_decref(cli.result);
	REQUIRE(unlink(path) == 0);
	return 0;
}
