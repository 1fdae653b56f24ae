/* What the driver's files share. Unless noted, these functions run inside a transaction. */
#ifndef T104_DEVICE_H
#define T104_DEVICE_H

#include "card-t104/protocol/a03.h"
#include "card-t104/t104.h"

enum { CLA_ENVELOPED = 0x84, CLA_PLAIN = 0x88 };

enum instruction {
	INS_CLEANUP = 0x0E,
	INS_LOGIN = 0x82,
	INS_OPEN_CHANNEL = 0x88,
	INS_SELECT = 0xA4,
	INS_READ = 0xB2,
	INS_UPDATE = 0xD2,
	INS_LOGOUT = 0xFE,
};

enum {
	READ_INFO = 0,
	READ_OCCUPANCY = 1,
	READ_CONTAINER = 2,
	READ_NOTHING = 3,
	READ_TRIES = 4,
	READ_TIMEOUT = 5
};
enum { UPDATE_WALLET_ACCESS = 0, UPDATE_PIN = 1, UPDATE_TIMEOUT = 2 };
enum { ROLE_NONE = 0x00, ROLE_ADMIN = 0x01, LOGIN_WHOAMI = 0xFF };

enum {
	SW_SECURITY = 0x6982,
	SW_PARAMETERS = 0x6A86,
	SW_INSTRUCTION = 0x6D00,
	SW_CLASS = 0x6E00,
	SW_ROLE = 0x6FA1,
	SW_NO_CHANNEL = 0x6FCC,
	SW_ENVELOPE = 0x6FCD,
};

/* What we last selected. Another process may have changed it since our last transaction. */
enum applet { APPLET_UNKNOWN, APPLET_MANAGEMENT, APPLET_WALLET, APPLET_OTHER };

struct login {
	bool active;        /* our caller is logged in */
	bool on_channel;    /* and the card confirmed it on the present channel */
	bool owes_logout;   /* the card may hold a login that we gave it */
	uint8_t tries;      /* where the last good login left them */
	struct secret *pin; /* rule 4 */
};

/* A bad setting is an error only for the operations that need it. */
struct settings {
	enum t104_pairing_mode pairing;
	enum t104_error pairing_error;
	struct t104_aid wallet_aid;
	enum t104_error wallet_aid_error;
	bool allow_last_try;
	bool any_container;
};

/* The enveloped APDU in flight, between OpenSC's two secure messaging hooks. */
struct flight {
	sc_apdu_t apdu;
	uint8_t envelope[A03_ENVELOPE_MAX];
	struct answer answer;
	bool authentic;
	enum t104_error error;
};

struct device {
	sc_card_t *card;
	struct t104_identity identity; /* the serial is empty until the key has been read */
	struct settings settings;
	enum applet applet;
	struct a03_session channel;
	struct login login;
	struct flight flight;
	bool sending; /* the APDU in the hooks is the driver's own */
	bool gone;
	bool key_assumed; /* the card would not show its key, and no MAC has proved it since */
	bool wallet_found;
	bool tries_known;
	uint8_t tries;
};

static inline struct device *
device_of(const sc_card_t *card)
{
	return card->drv_data;
}

/* error.c */
enum t104_error t104_error_from_sw(uint16_t sw);
int t104_error_to_opensc(sc_card_t *card, enum t104_error error);

/* settings.c */
void t104_load_settings(sc_context_t *context, struct settings *settings);

/* link.c. t104_end hands back its argument, so that a caller can return it. */
enum t104_error t104_begin(struct device *device);
enum t104_error t104_end(struct device *device, enum t104_error result);
/* One APDU, once. CLA 84 travels enveloped. The status word is for the caller to judge. */
enum t104_error t104_send(struct device *device, const struct command *command, struct answer *out);
/* Forgets the channel and the selection, so that the next command starts from SELECT. */
void t104_start_over(struct device *device);
/* The same, after an error, which it hands back. */
enum t104_error t104_lose_contact(struct device *device, enum t104_error error);
bool t104_worth_retrying(enum t104_error error);
struct command t104_select_command(void);
enum t104_error t104_reset(struct device *device, bool cold);

/* identify.c. Each checks that this is still the same card. */
enum t104_error t104_adopt_info(
    struct device *device, struct cursor answer, struct t104_info *info);
/* T104_ERR_SW_CLASS is how the published code refuses this while it has a channel open. */
enum t104_error t104_read_plain_info(struct device *device, struct t104_info *info);
/* The same, with a reset if it takes one. */
enum t104_error t104_identify(struct device *device, struct t104_info *info);
/* Readies the card for a key agreement, which can stand in for that reset. */
enum t104_error t104_select_management(struct device *device);

/* hooks.c */
int t104_get_sm_apdu(sc_card_t *card, sc_apdu_t *apdu, sc_apdu_t **sealed);
int t104_free_sm_apdu(sc_card_t *card, sc_apdu_t *apdu, sc_apdu_t **sealed);

/* raw.c */
void t104_raw_pass(struct device *device, const sc_apdu_t *apdu);
enum t104_error t104_raw_prepare(struct device *device, const sc_apdu_t *apdu);
enum t104_error t104_raw_conclude(
    struct device *device, const sc_apdu_t *apdu, enum t104_error sent, struct answer *answer);

/* channel.c */
extern const struct command t104_tries_command;
void t104_drop_channel(struct device *device);
enum t104_error t104_need_channel(struct device *device);
/* A read that succeeds only under the MAC, on the present channel and no other. */
enum t104_error t104_read_here(
    struct device *device, const struct command *read, struct answer *out);
/* The same, on whichever channel works. Rule 6. */
enum t104_error t104_read(struct device *device, const struct command *read, struct answer *out);
enum t104_error t104_fetch_tries(struct device *device);
/* A harmless read that every card refuses, and counts like any other command. */
enum t104_error t104_draw_refusal(struct device *device, struct answer *out);
/* True if a new channel proves that the card counts bare answers the other way. */
bool t104_relearn_counting(struct device *device);

/* login.c */
/* Rules 1, 2, 3 and 9. After T104_OK the PIN may go out once, in this transaction. */
enum t104_error t104_guard_pin(struct device *device, struct cursor pin);
/* Rule 5: what came of the PIN that was just sent. */
enum t104_error t104_judge_login(
    struct device *device, struct cursor pin, enum t104_error sent, const struct answer *answer);
enum t104_error t104_authenticate(struct device *device, struct cursor pin);
/* True for the status words by which a card asks for the guide's form of a command. */
bool t104_wants_guide_form(const struct device *device, uint16_t sw);
/* Rule 4. After T104_OK the channel is known to work and the card to hold our login. */
enum t104_error t104_need_admin(struct device *device);

/* access.c */
/* Rule 10. After T104_OK a grant or revoke for this AID may go out, in this transaction. */
enum t104_error t104_guard_access(struct device *device, const struct t104_aid *aid);

/* manage.c */
enum t104_error t104_fetch_container(
    struct device *device, uint8_t index, struct t104_container *container);
enum t104_error t104_fetch_containers(
    struct device *device, struct t104_container all[T104_CONTAINERS]);
enum t104_error t104_begin_as_admin(struct device *device);

/* What came of a write that went out. */
struct written {
	bool proved;           /* the card said 9000 under the MAC, so nothing need be read back */
	enum t104_error cause; /* the error to give if it does not read back */
};

enum t104_error t104_write_as_admin(
    struct device *device, const struct command *write, struct written *out);

/* logout.c */
void t104_forget_login(struct device *device);
enum t104_error t104_send_logout(struct device *device);
enum t104_error t104_ask_role(struct device *device, uint8_t *role);
/* Before another applet is selected: ends the card's login and the channel, but not our login. */
void t104_step_aside(struct device *device);

/* rejected.c. Rule 2. The memory is the process's, so it outlasts a connection. */
enum t104_error t104_check_not_rejected(const struct t104_identity *card, struct cursor pin);
void t104_note_rejected(const struct t104_identity *card, struct cursor pin);
void t104_clear_rejected(const struct t104_identity *card, struct cursor pin);

/* wallet.c */
enum t104_error t104_wallet_begin(struct device *device);
enum t104_error t104_wallet_fetch_state(struct device *device, struct t104_wallet_state *state);
enum t104_error t104_wallet_fetch_entry(struct device *device, uint8_t index, struct answer *out);
enum t104_error t104_wallet_send_transfer(struct device *device, struct t104_transfer *transfer);

#endif
