/* The virtual applets against arbitrary commands, also beneath their secure channels. */
#include "fuzz.h"
#include "sim/cards/card.h"
#include "sim/cards/management.h"

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct card fresh;
	static struct card card;
	struct cursor script = cursor_over(data, size);

	if (fresh.t104.tries == 0)
		REQUIRE(card_create(&fresh, KIND_T104, WALLET_READY));
	card = fresh;
	while (script.left > 0) {
		const uint8_t choice = cursor_u8(&script);
		const unsigned int target = (choice & 0x7FU) % (KIND_COUNT + 2U);
		const struct cursor command = next_piece(&script);
		uint8_t buffer[REPLY_MAX];
		struct writer reply = writer_over(buffer, sizeof(buffer));
		struct apdu apdu;

		card.t104.readings[READING_GUIDE] = choice > 0x7F;
		if (target < KIND_COUNT) {
			card.kind = (enum card_kind)target;
			card_process(&card, command, &reply);
		} else if (target == KIND_COUNT) {
			(void)armis_nested_command(&card.armis, command, &reply);
		} else if (apdu_parse(command, &apdu)) {
			(void)management_process(&card.t104, &apdu, &reply);
		}
		REQUIRE(!reply.failed);
		if (card.t104.hung)
			card_lift(&card);
	}
	return 0;
}
