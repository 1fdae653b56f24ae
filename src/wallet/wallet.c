/* The calls of t104.h for the wallet, whichever of the two it is. */
#include "card-t104/api/device.h"
#include "common/text.h"
#include "wallet/purse/purse.h"

#include <time.h>

/* After T104_OK the transaction is open, and the wallet selected. */
static error_code
begin(struct device *device)
{
	error_code error;

	if ((error = device_begin_without_key(device)) != T104_OK)
		return error;
	error = wallet_select(&device->wallet);
	return error == T104_OK ? T104_OK : device_end(device, error);
}

static error_code
begin_proved(struct device *device)
{
	error_code error;

	if ((error = begin(device)) != T104_OK)
		return error;
	error = device->wallet.type->prove(&device->wallet);
	return error == T104_OK ? T104_OK : device_end(device, error);
}

error_code
t104_find_keys(sc_context_t *context, struct t104_keys *keys)
{
	struct settings settings;

	settings_load(context, &settings);
	return settings_read_keys(&settings, keys);
}

void
t104_find_till_files(sc_context_t *context, struct t104_till_files *files)
{
	struct settings settings;

	settings_load(context, &settings);
	*files = settings.till_files;
}

bool
t104_is_till(const sc_card_t *card)
{
	return settings_make_a_till(&device_of(card)->settings);
}

const struct t104_till_files *
t104_till_files(const sc_card_t *card)
{
	return &device_of(card)->settings.till_files;
}

error_code
t104_use_keys(sc_card_t *card, const struct t104_keys *keys)
{
	return keys != NULL ? wallet_use_keys(&device_of(card)->wallet, keys) : T104_OK;
}

enum t104_wallet_kind
t104_wallet_kind(const sc_card_t *card)
{
	const struct wallet *const wallet = &device_of(card)->wallet;

	return wallet->type != NULL ? wallet->type->kind : t104_wallet_for(wallet->keys);
}

enum t104_wallet_kind
t104_wallet_for(const struct t104_keys *keys)
{
	return keys != NULL ? T104_PURSE : T104_VENDOR_WALLET;
}

bool
t104_wallet_has_receipts(const sc_card_t *card)
{
	return device_of(card)->wallet.keys != NULL;
}

error_code
t104_wallet_aid(const sc_card_t *card, struct t104_aid *aid)
{
	*aid = device_of(card)->settings.wallet_aid;
	return device_of(card)->settings.wallet_aid_error;
}

error_code
t104_wallet_find(sc_card_t *card)
{
	struct device *const device = device_of(card);
	error_code error;

	/* Looking again would end the channel. */
	if (device->wallet.found)
		return T104_OK;
	error = begin_proved(device);
	return error != T104_OK ? error : device_end(device, T104_OK);
}

error_code
t104_wallet_register(sc_card_t *card)
{
	struct device *const device = device_of(card);
	struct wallet *const wallet = &device->wallet;
	const error_code error = begin_proved(device);

	return error != T104_OK ? error : device_end(device, wallet->type->register_applet(wallet));
}

error_code
t104_wallet_clear_log(sc_card_t *card)
{
	struct device *const device = device_of(card);
	struct wallet *const wallet = &device->wallet;
	const error_code error = begin_proved(device);

	return error != T104_OK ? error : device_end(device, wallet->type->clear_log(wallet));
}

error_code
t104_wallet_read_slot(sc_card_t *card, enum t104_slot slot, uint64_t *value)
{
	struct device *const device = device_of(card);
	struct wallet *const wallet = &device->wallet;
	const error_code error = begin(device);

	if (error != T104_OK)
		return error;
	return device_end(device, wallet->type->read_slot(wallet, slot, value));
}

error_code
t104_wallet_read_state(sc_card_t *card, struct t104_wallet_state *state)
{
	struct device *const device = device_of(card);
	struct wallet *const wallet = &device->wallet;
	const error_code error = begin(device);

	if (error != T104_OK)
		return error;
	return device_end(device, wallet->type->read_state(wallet, state));
}

error_code
t104_wallet_read_log(sc_card_t *card,
    void (*visit)(const struct t104_log_entry *entry, void *context), void *context)
{
	struct device *const device = device_of(card);
	struct wallet *const wallet = &device->wallet;
	const error_code error = begin(device);

	if (error != T104_OK)
		return error;
	return device_end(device, wallet->type->read_log(wallet, visit, context));
}

error_code
t104_wallet_read_receipts(sc_card_t *card, struct t104_receipts *receipts)
{
	struct device *const device = device_of(card);
	struct wallet *const wallet = &device->wallet;
	const error_code error = begin(device);

	if (error != T104_OK)
		return error;
	return device_end(device, wallet->type->read_receipts(wallet, receipts));
}

error_code
t104_wallet_display(sc_card_t *card, struct cursor digits)
{
	struct device *const device = device_of(card);
	struct wallet *const wallet = &device->wallet;
	const error_code error = begin(device);

	return error != T104_OK ? error : device_end(device, wallet->type->display(wallet, digits));
}

/* This leaves alone the choice of a wallet, and whether that one has been found. */
static error_code
with_purse(struct device *device, error_code (*then)(struct wallet *wallet))
{
	struct wallet *const wallet = &device->wallet;
	const bool found = wallet->found;
	error_code error;

	if ((error = device_begin_without_key(device)) != T104_OK)
		return error;
	error = purse_select(wallet);
	wallet->found = found;
	return device_end(device, error == T104_OK && then != NULL ? then(wallet) : error);
}

error_code
t104_wallet_redraw(sc_card_t *card)
{
	struct device *const device = device_of(card);

	if (device->wallet.drawn == device->link.agreements)
		return T104_OK;
	return with_purse(device, purse_redraw);
}

error_code
t104_purse_inspect(sc_card_t *card, struct t104_purse_status *status)
{
	const error_code error = with_purse(device_of(card), NULL);

	*status = device_of(card)->wallet.status;
	return error;
}

/* The vendor's wallet cannot remember an id, so it takes one only beside a journal. */
static error_code
parse_transfer(
    sc_card_t *card, struct cursor text, bool with_amount, struct t104_transfer *transfer)
{
	struct wallet *const wallet = &device_of(card)->wallet;
	const bool refund = transfer->kind == T104_REFUND;
	error_code error;
	bool takes_id;

	if ((error = wallet_find_keys(wallet)) != T104_OK)
		return error;
	takes_id = wallet->keys != NULL || t104_till_files(card)->journal.path[0] != '\0';
	if ((refund && !takes_id) || (transfer->kind == T104_CASH_OUT && wallet->keys == NULL))
		return T104_ERR_NEEDS_KEYS;
	text = text_trim(text);
	if (!takes_id)
		return t104_parse_amount(T104_VENDOR_WALLET, text, &transfer->amount);
	if (with_amount)
		error = t104_parse_amount(
		    t104_wallet_for(wallet->keys), text_split(&text, " \t"), &transfer->amount);
	return error == T104_OK && (refund || text.left > 0) ? t104_parse_id(text, transfer->id) :
							       error;
}

error_code
t104_wallet_parse_transfer(sc_card_t *card, struct cursor text, struct t104_transfer *transfer)
{
	return parse_transfer(card, text, transfer->kind != T104_REFUND, transfer);
}

error_code
t104_wallet_parse_part_refund(sc_card_t *card, struct cursor text, struct t104_transfer *transfer)
{
	transfer->kind = T104_REFUND;
	return parse_transfer(card, text, true, transfer);
}

error_code
t104_wallet_transfer(sc_card_t *card, struct t104_transfer *transfer)
{
	struct device *const device = device_of(card);
	struct wallet *const wallet = &device->wallet;
	const error_code error = begin(device);

	transfer->undecidable = false;
	if (error != T104_OK)
		return error;
	transfer->wallet = wallet->type->kind;
	transfer->seconds = (uint32_t)time(NULL);
	return device_end(device, wallet->type->transfer(wallet, transfer));
}

error_code
t104_wallet_settle(sc_card_t *card, struct t104_transfer *transfer)
{
	struct device *const device = device_of(card);
	struct wallet *const wallet = &device->wallet;

	transfer->undecidable = false;
	if (wallet_find_keys(wallet) != T104_OK)
		return T104_ERR_OUTCOME_UNKNOWN;
	if (transfer->wallet != t104_wallet_for(wallet->keys))
		return T104_ERR_OTHER_KEYS;
	if (begin(device) != T104_OK)
		return T104_ERR_OUTCOME_UNKNOWN;
	if (wallet->type->kind != transfer->wallet)
		return device_end(device, T104_ERR_OTHER_KEYS);
	return device_end(device, wallet->type->settle(wallet, transfer));
}
