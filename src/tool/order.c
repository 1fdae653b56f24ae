#include "tool/order.h"

#include "common/text.h"

void
order_format(const struct order *order, char text[ENTRY_ORDER_MAX])
{
	struct writer out = writer_over(text, ENTRY_ORDER_MAX);

	writer_printf(&out, "wallet=%s", order->wallet ? "yes" : "no");
	if (order->timeout == T104_TIMEOUT_NEVER)
		writer_printf(&out, ",timeout=never");
	else if (order->timeout != 0)
		writer_printf(&out, ",timeout=%d", order->timeout);
	if (order->load != 0) {
		writer_printf(&out, ",load=");
		t104_print_amount(&out, T104_VENDOR_WALLET, order->load);
	}
}

static bool
take_field(struct cursor name, struct cursor value, struct order *order)
{
	if (text_is(name, "timeout"))
		return t104_parse_timeout(value, &order->timeout) == T104_OK;
	if (text_is(name, "load"))
		return t104_parse_amount(T104_VENDOR_WALLET, value, &order->load) == T104_OK;
	if (!text_is(name, "wallet"))
		return false;
	order->wallet = text_is(value, "yes");
	return order->wallet || text_is(value, "no");
}

bool
order_parse(const char *text, struct order *order)
{
	*order = (struct order){ 0 };
	for (struct cursor rest = text_of(text); rest.left > 0;) {
		struct cursor value = text_split(&rest, ",");
		const struct cursor name = text_split(&value, "=");

		if (!take_field(name, value, order))
			return false;
	}
	return true;
}
