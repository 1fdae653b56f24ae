/* A virtual T104: the management applet, its secure channel, and the wallet applet beside it. */
#ifndef SIM_CARDS_T104_H
#define SIM_CARDS_T104_H

#include "common/crypto.h"
#include "common/ec.h"
#include "sim/cards/wallet.h"

enum { ADMIN_PIN_MIN = 6, ADMIN_PIN_MAX = 64, ADMIN_TRIES = 5 };

/* Ways to differ from the management applet whose source the vendor publishes. */
enum reading {
	READING_GUIDE,
	/* These vary the guide's card, and imply it. */
	READING_GUIDE_FORM,
	READING_ROLE_REFUSAL,
	READING_FLAT_INFO,
	READING_MANAGER_CODE,
	READING_UNCOUNTED_BARE,
	READING_BAD_MAC_6982,
	READING_BAD_MAC_ENDS_CHANNEL,
	READING_INHERIT_LOGIN,
	/* This varies the published card. */
	READING_MAC_ON_ERRORS,
	READING_COUNT
};

enum t104_status {
	T104_WRONG_ROLE = 0x6FA1,
	T104_NO_CHANNEL = 0x6FCC,
	T104_BAD_ENVELOPE = 0x6FCD,
	T104_CANNOT_ENVELOPE = 0x6FE2,
};

struct card_channel {
	bool open;
	uint8_t key[SHA256_LEN];
	uint8_t nonce[SHA256_LEN];
	uint16_t commands, answers;
};

struct t104_card {
	BLOB(K1_SCALAR_LEN) private_key;
	BLOB(K1_POINT_LEN) public_key;
	BLOB(ADMIN_PIN_MAX) pin;
	uint32_t tries;
	bool readings[READING_COUNT];
	struct platform platform;
	struct wallet wallet;
	/* Lost with the power. */
	enum { SELECTED_NONE, SELECTED_MANAGEMENT, SELECTED_WALLET } selected;
	struct card_channel channel;
	bool admin;
	/* Caught in a loop. The card has a battery, so a reader's reset does not end that. */
	bool hung;
	/* For tests: counts since the simulator started, and a fault in the next envelope. */
	uint32_t agreements, pin_checks;
	bool spoil_padding;
};

enum wallet_setup { WALLET_READY, WALLET_FACTORY, WALLET_ABSENT };

static inline bool
follows_guide(const struct t104_card *card)
{
	return card->readings[READING_GUIDE];
}

bool t104_card_create(struct t104_card *card, enum wallet_setup setup);
void t104_card_power_off(struct t104_card *card);
uint16_t t104_card_process(struct t104_card *card, const struct apdu *apdu, struct writer *reply);
const char *reading_name(enum reading reading);
/* Names separated by commas or spaces. */
bool readings_parse(struct cursor names, bool readings[READING_COUNT]);
/* False, with the reason in why, if they belong to different cards. */
bool readings_agree(const bool readings[READING_COUNT], struct writer *why);

/* management.c: the commands in their plain form. */
uint16_t management_info(const struct t104_card *card, struct writer *reply);
uint16_t management_process(struct t104_card *card, const struct apdu *apdu, struct writer *reply);

/* envelope.c: the card's side of A03. It shares no code with the driver's. */
uint16_t envelope_open_channel(struct t104_card *card, struct cursor host_point);
uint16_t envelope_process(struct t104_card *card, const struct apdu *apdu, struct writer *reply);

#endif
