/* The calls of t104.h for a caller who installs and deletes applets. */
#include "card-t104/api/device.h"
#include "wallet/purse/purse.h"
#include "wallet/vendor/vendor.h"

void
t104_step_aside(sc_card_t *card)
{
	struct device *const device = device_of(card);

	admin_step_aside(&device->admin);
	device->wallet.type = NULL;
	device->wallet.found = false;
}

static error_code
peek(struct wallet *wallet, enum t104_wallet_kind kind, uint64_t *balance)
{
	const error_code error = kind == T104_PURSE ? purse_select(wallet) : vendor_select(wallet);

	if (error != T104_OK)
		return error;
	if (kind != T104_PURSE)
		return vendor_read_slot(wallet, T104_SLOT_BALANCE, balance);
	*balance = wallet->status.figures.balance;
	return T104_OK;
}

error_code
t104_wallet_peek(sc_card_t *card, enum t104_wallet_kind kind, uint64_t *balance)
{
	struct device *const device = device_of(card);
	const enum t104_error error = device_begin(device);

	*balance = 0;
	return error != T104_OK ? error : device_end(device, peek(&device->wallet, kind, balance));
}

enum t104_error
t104_check_container(sc_card_t *card, const struct t104_aid *aid)
{
	struct device *const device = device_of(card);
	enum t104_error error = device_begin(device);

	if (error != T104_OK)
		return error;
	error = admin_check_container(&device->admin, aid);
	return device_end(device, error);
}
