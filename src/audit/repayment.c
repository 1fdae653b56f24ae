#include "audit/repayment.h"

#include "common/text.h"

#include <inttypes.h>

struct repayment_id
repayment_id_of(const char *serial, uint32_t counter)
{
	struct repayment_id id;
	struct writer out = writer_over(id.text, sizeof(id.text));

	writer_printf(&out, "refund-%s-%" PRIu32, serial, counter);
	return id;
}

bool
repayment_id_parse(const char *id, char serial[T104_SERIAL_LEN + 1], uint32_t *counter)
{
	struct cursor text = text_of(id);
	uint64_t number = 0;

	if (!text_is(text_split(&text, "-"), "refund") ||
	    t104_parse_serial(text_split(&text, "-"), serial) != T104_OK ||
	    !text_to_number(text, UINT32_MAX, &number))
		return false;
	*counter = (uint32_t)number;
	return true;
}
