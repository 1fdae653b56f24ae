/*
 * One interface for the two wallets: the vendor's applet, and our purse. With keys it is the purse.
 * Without, it is the vendor's, or the purse for reading if that is all there is.
 */
#ifndef WALLET_STATE_H
#define WALLET_STATE_H

#include "card-t104/admin/admin.h"
#include "wallet/purse/protocol.h"

struct wallet {
	struct link *link;
	struct admin *admin;
	const struct settings *settings;
	const struct t104_keys *keys; /* those below, or NULL */
	struct t104_keys held_keys;
	const struct wallet_type *type;  /* the one that was last selected, or NULL */
	bool found;                      /* it has answered a read on this connection */
	struct t104_purse_status status; /* from the purse's last SELECT */
	bool just_selected;              /* the purse has been sent nothing since that SELECT */
	uint64_t drawn; /* the link's agreements when the purse last drew on the screen */
};

typedef void log_visitor(const struct t104_log_entry *entry, void *context);

/* Call these inside a transaction, and all but the first two after select. */
struct wallet_type {
	enum t104_wallet_kind kind;
	error_code (*select)(struct wallet *wallet);
	/* This one needs a login. */
	error_code (*set_up)(struct wallet *wallet);
	/* For the commands that do not start with a read: shows that this is the applet. */
	error_code (*prove)(struct wallet *wallet);
	error_code (*register_applet)(struct wallet *wallet);
	error_code (*read_slot)(struct wallet *wallet, enum t104_slot slot, uint64_t *value);
	error_code (*read_state)(struct wallet *wallet, struct t104_wallet_state *state);
	error_code (*read_log)(struct wallet *wallet, log_visitor *visit, void *context);
	error_code (*clear_log)(struct wallet *wallet);
	error_code (*transfer)(struct wallet *wallet, struct t104_transfer *transfer);
	error_code (*settle)(struct wallet *wallet, struct t104_transfer *transfer);
	error_code (*read_receipts)(struct wallet *wallet, struct t104_receipts *receipts);
	error_code (*display)(struct wallet *wallet, struct cursor digits);
};

error_code wallet_use_keys(struct wallet *wallet, const struct t104_keys *keys);
/* Sends nothing. Reads the key file that the settings name, unless the caller gave keys. */
error_code wallet_find_keys(struct wallet *wallet);
/* After T104_OK, wallet->type is the wallet to use, and is selected. */
error_code wallet_select(struct wallet *wallet);
/* Selects the purse on a card that is not yet known. True if it is issued, and gave the serial. */
bool wallet_identify(struct wallet *wallet);
/* This one selects for itself, and needs a login. */
error_code wallet_set_up(struct wallet *wallet);

#endif
