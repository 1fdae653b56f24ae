/* The parsers for card info, containers and the wallet's answers. */
#include "card-t104/protocol/parse.h"
#include "fuzz.h"

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const struct cursor answer = cursor_over(data, size);
	struct log_event event;
	bool occupied[T104_CONTAINERS];
	struct t104_container container;
	struct t104_identity identity;
	struct t104_log_entry entry;
	struct t104_info info;
	struct t104_aid aid;
	uint64_t slot;
	uint16_t timeout;
	uint8_t byte;

	if (t104_decode_info(answer, &info) == T104_OK)
		(void)t104_decode_identity(info.key, &identity);
	if (t104_decode_container(answer, &container) == T104_OK)
		REQUIRE(container.aid.len > 0 && container.aid.len <= T104_AID_MAX);
	if (t104_decode_log_entry(answer, &entry) == T104_OK)
		REQUIRE(entry.text[0] == '\0' || text_is_printable(text_of(entry.text)));
	REQUIRE(t104_decode_access(answer, &aid) != T104_OK || size == aid.len + 5);
	REQUIRE(t104_decode_occupancy(answer, occupied) != T104_OK || size == T104_CONTAINERS);
	REQUIRE(t104_decode_slot(answer, &slot) != T104_OK || size == 8);
	REQUIRE(t104_decode_timeout(answer, &timeout) != T104_OK || size == 2);
	REQUIRE(t104_decode_byte(answer, 100, &byte) != T104_OK || size == 1);
	REQUIRE(t104_decode_log_event(answer, &event) != T104_OK || size > 1 + T104_TIME_LEN);
	return 0;
}
