/* An entry of the journal, as people and programs are shown it. */
#include "tool/period.h"
#include "tool/till.h"

static json_t *
text_or_null(const char *text)
{
	return *text != '\0' ? cli_json_text(text) : json_null();
}

json_t *
entry_json(const struct journal_entry *entry)
{
	const struct t104_transfer *const transfer = &entry->transfer;
	json_t *const object =
	    json_pack("{sI ss so ss ss ss so}", "number", (json_int_t)entry->number, "time",
		moment_with_zone(entry->transfer.seconds).text, "id", text_or_null(transfer->id),
		"serial", entry->serial, "kind", entry_kind_name(transfer->kind), "state",
		entry_state_name(entry->state), "reason", text_or_null(entry->reason));

	(void)json_object_update_new(object,
	    json_pack("{so so}", "till",
		transfer->wallet == T104_PURSE ? json_integer(transfer->till) : json_null(),
		"receipt",
		transfer->receipt.counter != 0 ?
		    cli_json_hex(transfer->receipt.bytes, T104_RECEIPT_LEN) :
		    json_null()));
	put_amount(object, "amount", transfer->amount);
	if (entry_has_balance(entry))
		put_amount(object, "balance", transfer->after.balance);
	else
		put_no_amount(object, "balance");
	return object;
}

void
entry_describe(struct writer *out, const struct journal_entry *entry)
{
	const struct t104_transfer *const transfer = &entry->transfer;

	writer_printf(out, "the %s of %s at %s",
	    transfer->kind == T104_PAY ? "payment" : entry_kind_name(transfer->kind),
	    amount_of(transfer->wallet, transfer->amount).text,
	    moment_of(entry->transfer.seconds).text);
	if (transfer->id[0] != '\0')
		writer_printf(out, " (id \"%s\")", transfer->id);
}
