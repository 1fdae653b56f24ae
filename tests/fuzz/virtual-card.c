/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The virtual applets against arbitrary commands, also beneath their secure channels. */
#include "fuzz.h"
#include "sim/cards/card.h"
#include "sim/cards/management.h"
#include "sim/cards/manager.h"
#include "sim/cards/purse-tag.h"
#include "sim/cards/purse.h"

enum { NESTED_ARMIS = KIND_COUNT, BARE_MANAGEMENT, TAGGED_PURSE, BARE_MANAGER, TARGET_COUNT };
enum { INS_PUT = 0x12, INS_SEAL = 0x14, INS_COMMIT = 0x22, INS_DISPLAY = 0x24 };

/* Adds the tag that the purse expects, which no fuzzer would find. */
static void
send_tagged(struct t104_card *card, struct apdu apdu, struct writer *reply)
{
	const struct card_purse *const purse = &card->purse;
	const struct cursor desk_key = cursor_over(purse->issuing.tag_key, SHA256_LEN);
	const struct cursor till_key =
	    cursor_over(purse->tills[purse->sale.till].key, CARD_PURSE_KEY_LEN);
	uint8_t buffers[2][UINT8_MAX];
	struct writer data = writer_over(buffers[0], UINT8_MAX);
	struct writer context = writer_over(buffers[1], UINT8_MAX);

	writer_bytes(&data, apdu.data.next, apdu.data.left);
	writer_bytes(&context, purse->sale.binding, sizeof(purse->sale.binding));
	if (apdu.ins == INS_PUT) {
		(void)card_tag_append(desk_key, CARD_LABEL_PUT, cursor_over(&apdu.p1, 1), &data);
	} else if (apdu.ins == INS_SEAL) {
		(void)card_tag_append(desk_key, CARD_LABEL_SEAL, cursor_over(NULL, 0), &data);
	} else if (apdu.ins == INS_COMMIT) {
		(void)card_tag_append(
		    till_key, CARD_LABEL_COMMIT, cursor_over(context.data, context.len), &data);
	} else if (apdu.ins == INS_DISPLAY) {
		writer_u8(&context, (uint8_t)data.len);
		(void)card_tag_append(
		    till_key, CARD_LABEL_DISPLAY, cursor_over(context.data, context.len), &data);
	}
	apdu.data = cursor_over(data.data, data.len);
	(void)card_purse_process(&card->purse, &card->platform, &apdu, reply);
	REQUIRE(purse->balance <= CARD_PURSE_AMOUNT_MAX);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct card fresh;
	static struct card card;
	struct cursor script = cursor_over(data, size);

	if (fresh.t104.tries == 0)
		REQUIRE(card_create(&fresh, KIND_T104, WALLET_READY));
	card = fresh;
	card_purse_install(&card.t104.purse);
	while (script.left > 0) {
		const uint8_t choice = cursor_u8(&script);
		const unsigned int target = (choice & 0x7FU) % TARGET_COUNT;
		const struct cursor command = next_piece(&script);
		uint8_t buffer[REPLY_MAX];
		struct writer reply = writer_over(buffer, sizeof(buffer));
		struct apdu apdu;

		card.t104.readings[READING_GUIDE] = choice > 0x7F;
		if (target < KIND_COUNT) {
			card.kind = (enum card_kind)target;
			card_process(&card, command, &reply);
		} else if (target == NESTED_ARMIS) {
			(void)armis_nested_command(&card.armis, command, &reply);
		} else if (apdu_parse(command, &apdu)) {
			if (target == BARE_MANAGEMENT)
				(void)management_process(&card.t104, &apdu, &reply);
			else if (target == BARE_MANAGER)
				(void)card_manager_obey(&card.t104, &apdu, &reply);
			else
				send_tagged(&card.t104, apdu, &reply);
		}
		REQUIRE(!reply.failed);
		/* The vendor's wallet has the one container that the published card can grant. */
		card.t104.platform.containers[1].granted = true;
		if (card.t104.hung)
			card_lift(&card);
	}
	return 0;
}
