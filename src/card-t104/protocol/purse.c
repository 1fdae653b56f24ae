#include "card-t104/protocol/purse.h"

#include "card-t104/protocol/receipt.h"

enum { PURSE_VERSION = 1 };

static bool
take_flag(struct cursor *answer)
{
	const uint8_t flag = cursor_u8(answer);

	if (flag > 1)
		answer->failed = true;
	return flag == 1;
}

static uint32_t
take_amount(struct cursor *answer)
{
	const uint32_t amount = cursor_u32(answer);

	if (amount > T104_PURSE_AMOUNT_MAX)
		answer->failed = true;
	return amount;
}

static void
take_figures(struct cursor *answer, struct purse_figures *figures)
{
	figures->balance = take_amount(answer);
	figures->payment = take_amount(answer);
	figures->loaded = take_amount(answer);
}

enum t104_error
purse_decode_status(struct cursor answer, struct purse_status *status)
{
	struct writer serial = writer_over(status->serial, sizeof(status->serial));
	uint8_t bytes[T104_SERIAL_LEN / 2];

	if (cursor_u8(&answer) != PURSE_VERSION)
		return T104_ERR_BAD_ANSWER;
	status->sealed = take_flag(&answer);
	cursor_copy(&answer, bytes, sizeof(bytes));
	writer_hex(&serial, bytes, sizeof(bytes));
	cursor_copy(&answer, status->issuer, sizeof(status->issuer));
	status->tills = cursor_u8(&answer);
	take_figures(&answer, &status->figures);
	(void)take_flag(&answer); /* mirrored */
	return cursor_finished(&answer) ? T104_OK : T104_ERR_BAD_ANSWER;
}

enum t104_error
purse_decode_standing(struct cursor answer, struct purse_standing *standing)
{
	standing->revoked = take_flag(&answer);
	standing->ceiling = take_amount(&answer);
	standing->limit = take_amount(&answer);
	take_figures(&answer, &standing->figures);
	if (!t104_take_receipt(&answer, &standing->newest) ||
	    !t104_take_receipt(&answer, &standing->last))
		return T104_ERR_BAD_ANSWER;
	return cursor_finished(&answer) ? T104_OK : T104_ERR_BAD_ANSWER;
}

enum t104_error
purse_decode_page(struct cursor answer, struct purse_page *page)
{
	for (page->count = 0; answer.left > 0 && page->count < PURSE_LOG_PAGE; page->count++) {
		struct t104_receipt *const receipt = &page->receipts[page->count];

		if (!t104_take_receipt(&answer, receipt) || receipt->counter == 0)
			return T104_ERR_BAD_ANSWER;
	}
	return cursor_finished(&answer) ? T104_OK : T104_ERR_BAD_ANSWER;
}
