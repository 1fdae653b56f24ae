/* The calls of t104.h for the wallet. */
#include "card-t104/api/device.h"

#include <time.h>

static enum t104_error
begin_with(struct device *device, enum t104_error (*select)(struct wallet *wallet))
{
	enum t104_error error;

	if ((error = device_begin(device)) != T104_OK)
		return error;
	error = select(&device->wallet);
	return error == T104_OK ? T104_OK : device_end(device, error);
}

enum t104_error
t104_wallet_aid(const sc_card_t *card, struct t104_aid *aid)
{
	*aid = device_of(card)->settings.wallet_aid;
	return device_of(card)->settings.wallet_aid_error;
}

enum t104_error
t104_wallet_find(sc_card_t *card)
{
	struct device *const device = device_of(card);
	enum t104_error error;

	/* Looking again would end the channel. */
	if (device->wallet.found)
		return T104_OK;
	error = begin_with(device, vendor_find);
	return error != T104_OK ? error : device_end(device, T104_OK);
}

enum t104_error
t104_wallet_register(sc_card_t *card)
{
	struct device *const device = device_of(card);
	const enum t104_error error = begin_with(device, vendor_find);

	return error != T104_OK ? error :
				  device_end(device, vendor_register_applet(&device->wallet));
}

enum t104_error
t104_wallet_clear_log(sc_card_t *card)
{
	struct device *const device = device_of(card);
	const enum t104_error error = begin_with(device, vendor_find);

	return error != T104_OK ? error : device_end(device, vendor_clear_log(&device->wallet));
}

enum t104_error
t104_wallet_read_slot(sc_card_t *card, enum t104_slot slot, uint64_t *value)
{
	struct device *const device = device_of(card);
	const enum t104_error error = begin_with(device, vendor_select);

	return error != T104_OK ?
	    error :
	    device_end(device, vendor_read_slot(&device->wallet, slot, value));
}

enum t104_error
t104_wallet_read_state(sc_card_t *card, struct t104_wallet_state *state)
{
	struct device *const device = device_of(card);
	const enum t104_error error = begin_with(device, vendor_select);

	return error != T104_OK ? error :
				  device_end(device, vendor_read_state(&device->wallet, state));
}

enum t104_error
t104_wallet_read_log(sc_card_t *card,
    void (*visit)(const struct t104_log_entry *entry, void *context), void *context)
{
	struct device *const device = device_of(card);
	const enum t104_error error = begin_with(device, vendor_select);

	return error != T104_OK ?
	    error :
	    device_end(device, vendor_read_log(&device->wallet, visit, context));
}

enum t104_error
t104_wallet_transfer(sc_card_t *card, struct t104_transfer *transfer)
{
	struct device *const device = device_of(card);
	enum t104_error error;

	if (transfer->kind != T104_RESET &&
	    t104_check_amount(T104_VENDOR_WALLET, transfer->amount) != T104_OK)
		return T104_ERR_AMOUNT;
	transfer->seconds = (uint32_t)time(NULL);
	if ((error = begin_with(device, vendor_select)) != T104_OK)
		return error;
	return device_end(device, vendor_transfer(&device->wallet, transfer));
}

enum t104_error
t104_wallet_settle(sc_card_t *card, struct t104_transfer *transfer)
{
	struct device *const device = device_of(card);

	if (begin_with(device, vendor_select) != T104_OK)
		return T104_ERR_OUTCOME_UNKNOWN;
	return device_end(device, vendor_settle(&device->wallet, transfer));
}
