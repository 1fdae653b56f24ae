/*
 * The THETAKey T104 driver, as the front ends see it. Every safety rule is enforced behind this
 * header; docs/security.md lists them by the numbers that the comments use.
 *
 * Connect with sc_connect_card in a context from t104_open_context. Each call is one PC/SC
 * transaction. A context and its cards serve one thread at a time.
 */
#ifndef T104_H
#define T104_H

#include "card-t104/protocol/error.h"
#include "common/secret.h"
#include "reader/conf.h"
#include "wallet/purse/protocol.h"
#include "wallet/purse/receipt.h"

struct sc_card_driver *t104_driver(void);
/* What the driver's block of opensc.conf may hold. */
const struct conf_block *t104_settings_block(void);
enum t104_error t104_open_context(const char *application, sc_context_t **context);
/*
 * From now on, connects to an issued purse directly, which takes one APDU and never a reset. The
 * card's key and version are then unknown until a call needs the management applet.
 */
void t104_go_straight_to_purse(sc_context_t *context);
/* A driver that does so wherever the settings make its program a till. */
struct sc_card_driver *t104_till_driver(void);
/* Reads the key, if connecting did not. The calls that send nothing rely on it. */
enum t104_error t104_read_key(sc_card_t *card);

/* These send nothing. */
const struct t104_identity *t104_identity(const sc_card_t *card);
bool t104_logged_in(const sc_card_t *card);
bool t104_card_gone(const sc_card_t *card);
/* Gives the tries as last read on this connection. False if they have not been read. */
bool t104_known_tries(const sc_card_t *card, uint8_t *tries);
/* These lift rules 3 and 9 for this connection. */
void t104_allow_last_try(sc_card_t *card);
void t104_accept_unpaired(sc_card_t *card);
/* Counts the card as paired for this connection if it has this key, which the caller stored. */
void t104_vouch_for_key(sc_card_t *card, const uint8_t key[T104_KEY_LEN]);

/*
 * These give up the PC/SC handle and take it again. pcscd cycles a card's power, which wakes one
 * that switched itself off, only while nobody has a handle. In between, the driver keeps what it
 * knows and must send nothing, and the caller must see to it that the card is not replaced.
 */
void t104_release_handle(sc_card_t *card);
enum t104_error t104_regain_handle(sc_card_t *card);

/* Reads, which need no login. */
enum t104_error t104_read_info(sc_card_t *card, struct t104_info *info);
enum t104_error t104_read_tries(sc_card_t *card, uint8_t *tries);
enum t104_error t104_read_timeout(sc_card_t *card, uint16_t *timeout);
enum t104_error t104_read_occupancy(sc_card_t *card, bool occupied[T104_CONTAINERS]);
enum t104_error t104_read_container(sc_card_t *card, uint8_t index, struct t104_container *out);
enum t104_error t104_read_containers(sc_card_t *card, struct t104_container all[T104_CONTAINERS]);
/* Agrees fresh keys, which puts a new code on the screen and proves that the card has its key. */
enum t104_error t104_open_channel(sc_card_t *card);

/* Finds out how the card behaves where the vendor's sources differ. It needs no PIN. */
enum t104_error t104_probe_readings(sc_card_t *card, struct t104_readings *readings);

/* Checks that this card could be sent a PIN now, so that nobody types one in vain. */
enum t104_error t104_check_login(sc_card_t *card);
enum t104_error t104_login(sc_card_t *card, struct cursor pin);
/* Tries the factory PIN. A card that has lost a try is not sent it: T104_ERR_NOT_NEW. */
enum t104_error t104_login_factory(sc_card_t *card);
/* Logs out, and has the card confirm it. The PIN is wiped even if the card does not. */
enum t104_error t104_logout(sc_card_t *card);
/* Logs out without confirmation, for a caller who could do nothing about a failure. */
void t104_leave(sc_card_t *card);
/* Changes the PIN. It needs no login, and leaves the caller logged in only if it was before. */
enum t104_error t104_change_pin(sc_card_t *card, struct cursor old_pin, struct cursor new_pin);

/* Settings, which need a login and succeed only when the card proves them. */
enum t104_error t104_set_timeout(sc_card_t *card, uint16_t timeout);
enum t104_error t104_set_wallet_access(sc_card_t *card, const struct t104_aid *aid, bool granted);
enum t104_error t104_cleanup(sc_card_t *card, uint8_t *freed);

enum t104_error t104_read_pairing(const sc_card_t *card, struct t104_pairing *pairing);
/* Checks that the rules of pairing let this card be sent a PIN. */
enum t104_error t104_check_pairing(const sc_card_t *card);
/* Pairs the card, if the code is the one that the current channel put on the screen. */
enum t104_error t104_pair(sc_card_t *card, struct cursor code);
/*
 * Puts a new code on the screen and asks for it. This alone holds the reader while it waits for a
 * person, so that no other program changes the code. ask must give up, with NULL, in time.
 */
enum t104_error t104_pair_by_asking(
    sc_card_t *card, struct secret *(*ask)(int seconds, void *context), void *context);
enum t104_error t104_unpair(struct cursor serial);
/* Has the card prove, on a fresh channel, that it holds a paired key. */
enum t104_error t104_verify_paired(sc_card_t *card);

/*
 * The wallet calls use the purse if there are keys: a copy of those given here, or else those that
 * T104_KEYS or the settings name. Without keys they use the vendor's wallet, or read the purse if
 * that is all there is.
 */
error_code t104_use_keys(sc_card_t *card, const struct t104_keys *keys);
/* Those named keys, for a caller who needs them before any card. keys->key is NULL for none. */
error_code t104_find_keys(sc_context_t *context, struct t104_keys *keys);
/* Finds the files that T104_JOURNAL, T104_BLOCKLIST or the settings name. */
void t104_find_till_files(sc_context_t *context, struct t104_till_files *files);
/* The same, as they were named when the card was connected. */
const struct t104_till_files *t104_till_files(const sc_card_t *card);
/* True if the settings name both keys and a journal. */
bool t104_is_till(const sc_card_t *card);
/* The wallet that money moves in, with these keys or with NULL. */
enum t104_wallet_kind t104_wallet_for(const struct t104_keys *keys);
/* These two describe the wallet that the last call used. */
enum t104_wallet_kind t104_wallet_kind(const sc_card_t *card);
bool t104_wallet_has_receipts(const sc_card_t *card);

error_code t104_wallet_aid(const sc_card_t *card, struct t104_aid *aid);
/* T104_OK if the applet is on the card, whether or not it is set up. */
error_code t104_wallet_find(sc_card_t *card);
error_code t104_wallet_register(sc_card_t *card);
/* Issues and registers it if need be, and grants it access. Needs a login. */
error_code t104_wallet_set_up(sc_card_t *card);
error_code t104_wallet_read_slot(sc_card_t *card, enum t104_slot slot, uint64_t *value);
error_code t104_wallet_read_state(sc_card_t *card, struct t104_wallet_state *state);
/* Calls visit for each entry, oldest first. */
error_code t104_wallet_read_log(sc_card_t *card,
    void (*visit)(const struct t104_log_entry *entry, void *context), void *context);
error_code t104_wallet_clear_log(sc_card_t *card);
error_code t104_wallet_read_receipts(sc_card_t *card, struct t104_receipts *receipts);
error_code t104_wallet_display(sc_card_t *card, struct cursor digits);
/*
 * Puts the purse's balance back on the screen, if this connection has left a channel's code there.
 * It needs no keys, and ends the channel.
 */
error_code t104_wallet_redraw(sc_card_t *card);
/* What the purse says of itself to anyone, which proves nothing. It ends any channel. */
error_code t104_purse_inspect(sc_card_t *card, struct t104_purse_status *status);
/* For a transfer whose kind is set: "5" or, for the purse, "2.50 ID"; for a refund, the id alone.
 */
error_code t104_wallet_parse_transfer(
    sc_card_t *card, struct cursor text, struct t104_transfer *transfer);
/* Reads "2.50 ID" as a refund of that much of the sale. */
error_code t104_wallet_parse_part_refund(
    sc_card_t *card, struct cursor text, struct t104_transfer *transfer);
/* T104_OK: the money moved. T104_ERR_OUTCOME_UNKNOWN: it may have. Anything else: it did not. */
error_code t104_wallet_transfer(sc_card_t *card, struct t104_transfer *transfer);
/*
 * On the same card, later, whoever used it meanwhile: T104_OK, T104_ERR_NOT_APPLIED or
 * T104_ERR_OUTCOME_UNKNOWN. T104_ERR_OTHER_KEYS if it is not for these keys to say.
 */
error_code t104_wallet_settle(sc_card_t *card, struct t104_transfer *transfer);

/* Reads the balance of this wallet, whatever the keys. The answer proves nothing. */
error_code t104_wallet_peek(sc_card_t *card, enum t104_wallet_kind kind, uint64_t *balance);
/* T104_OK if an applet with this AID has a container that can be granted, or would get one. */
enum t104_error t104_check_container(sc_card_t *card, const struct t104_aid *aid);
/* For a caller who holds sc_lock and selects another applet: forgets the channel and the wallet. */
void t104_step_aside(sc_card_t *card);

#endif
