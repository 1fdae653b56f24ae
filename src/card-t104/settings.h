/* The driver's settings; see t104.conf(5). */
#ifndef T104_SETTINGS_H
#define T104_SETTINGS_H

#include "reader/opensc.h"
#include "wallet/purse/keys.h"

/* A bad setting is an error only for the operations that need it. */
struct settings {
	bool unreadable; /* the file is, so every setting has its error */
	enum t104_pairing_mode pairing;
	enum t104_error pairing_error;
	struct t104_aid wallet_aid;
	enum t104_error wallet_aid_error;
	struct t104_till_files till_files;
	bool allow_last_try;
	bool any_container;
	bool vouched; /* the caller holds this card's key from before */
};

/* Reads the settings for this context. A failure is kept in them, for the calls that it affects. */
void settings_load(sc_context_t *context, struct settings *settings);
/* True if they name both keys and a journal. */
bool settings_make_a_till(const struct settings *settings);
/* Reads the key file that the settings name. If they name none, keys->key stays NULL. */
enum t104_error settings_read_keys(const struct settings *settings, struct t104_keys *keys);

#endif
