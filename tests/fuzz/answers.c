/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The parsers for card info, containers and the answers of both wallets. */
#include "card-t104/protocol/parse.h"
#include "fuzz.h"
#include "wallet/purse/protocol.h"
#include "wallet/purse/receipt.h"
#include "wallet/vendor/parse.h"

/* Version 2 of the purse adds to version 1's answers. */
enum { STATUS_LEN = 28, STATUS_ADDED = 3, STANDING_LEN = 105, STANDING_ADDED = 6 };

static void
check_receipt(const struct t104_receipt *receipt)
{
	REQUIRE((receipt->counter == 0) == (receipt->amount == 0));
	REQUIRE(receipt->counter == 0 || receipt_kind_byte(receipt->kind) == receipt->bytes[0]);
	REQUIRE(receipt->amount <= T104_PURSE_AMOUNT_MAX && receipt->till != T104_DESK_BASE);
}

static void
as_purse_answer(struct cursor answer)
{
	struct purse_standing standing;
	struct t104_purse_status status;
	struct purse_page page;
	struct t104_receipt receipt;
	struct cursor rest = answer;

	if (purse_decode_status(answer, &status) == T104_OK)
		REQUIRE(answer.left == STATUS_LEN + (status.version > 1 ? STATUS_ADDED : 0U) &&
		    text_of(status.serial).left == T104_SERIAL_LEN);
	if (purse_decode_standing(answer, &standing) == T104_OK) {
		REQUIRE(answer.left == STANDING_LEN ||
		    answer.left == STANDING_LEN + STANDING_ADDED ||
		    answer.left == STANDING_LEN + STANDING_ADDED + T104_RECEIPT_LEN);
		REQUIRE(standing.figures.balance <= T104_PURSE_AMOUNT_MAX);
		check_receipt(&standing.newest);
		check_receipt(&standing.last);
		check_receipt(&standing.desk_receipt);
	}
	REQUIRE(purse_decode_registration(answer) != T104_OK || answer.left == 1);
	if (purse_decode_page(answer, &page) == T104_OK) {
		REQUIRE(answer.left == page.count * T104_RECEIPT_LEN);
		for (size_t i = 0; i < page.count; i++)
			check_receipt(&page.receipts[i]);
	}
	if (t104_take_receipt(&rest, &receipt)) {
		REQUIRE(rest.left + T104_RECEIPT_LEN == answer.left);
		check_receipt(&receipt);
	}
}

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
	if (vendor_decode_log_entry(answer, &entry) == T104_OK)
		REQUIRE(entry.text[0] == '\0' || text_is_printable(text_of(entry.text)));
	REQUIRE(t104_decode_access(answer, &aid) != T104_OK || size == aid.len + 5);
	REQUIRE(t104_decode_occupancy(answer, occupied) != T104_OK || size > 0);
	REQUIRE(vendor_decode_slot(answer, &slot) != T104_OK || size == 8);
	REQUIRE(t104_decode_timeout(answer, &timeout) != T104_OK || size == 2);
	REQUIRE(t104_decode_byte(answer, 100, &byte) != T104_OK || size == 1);
	REQUIRE(vendor_decode_log_event(answer, &event) != T104_OK || size > 1 + T104_TIME_LEN);
	as_purse_answer(answer);
	return 0;
}
