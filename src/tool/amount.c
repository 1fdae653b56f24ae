/* Amounts of money in the tool's output. */
#include "tool/tool.h"

#include <inttypes.h>

struct amount
amount_of(uint64_t amount)
{
	struct amount result;
	struct writer out = writer_over(result.text, sizeof(result.text));

	writer_printf(&out, "%" PRIu64, amount);
	return result;
}

void
put_amount(json_t *object, const char *key, uint64_t amount)
{
	(void)json_object_set_new(object, key, json_integer((json_int_t)amount));
}

void
put_no_amount(json_t *object, const char *key)
{
	(void)json_object_set_new(object, key, json_null());
}
