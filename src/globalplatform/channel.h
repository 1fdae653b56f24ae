/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * A secure channel to a security domain, over SCP02 or SCP03. Call these in one transaction.
 *
 * A domain locks for good after a few failed authentications. So opening has three steps, and the
 * caller tries all of its keys in the second, which sends nothing.
 */
#ifndef GLOBALPLATFORM_CHANNEL_H
#define GLOBALPLATFORM_CHANNEL_H

#include "globalplatform/keys.h"
#include "globalplatform/scp02.h"
#include "reader/opensc.h"

enum gp_error {
	GP_OK,
	GP_ERR_OPENSC,  /* the channel has OpenSC's error */
	GP_ERR_REFUSED, /* the channel has the instruction and its status word */
	GP_ERR_BAD_ANSWER,
	GP_ERR_BAD_MAC,
	GP_ERR_PROTOCOL, /* neither SCP02 nor SCP03 with 8-byte MACs */
	GP_ERR_WRONG_KEYS,
	/* Only from manager.h */
	GP_ERR_NO_MANAGER,
	GP_ERR_NO_DEK,
	GP_ERR_OTHER_VERSION,
	GP_ERR_AID_IN_USE,
	GP_ERR_PARTLY_THERE, /* the package is, with only some of its applets */
	GP_ERR_UNUSABLE,     /* an applet is there, but is locked or not selectable */
	GP_ERR_OTHER_KEYS,   /* another set of keys stays on the card */
	GP_ERR_NOT_APPLIED,
};

enum gp_instruction {
	GP_INITIALIZE_UPDATE = 0x50,
	GP_EXTERNAL_AUTHENTICATE = 0x82,
	GP_GET_DATA = 0xCA,
	GP_PUT_KEY = 0xD8,
	GP_STORE_DATA = 0xE2,
	GP_DELETE = 0xE4,
	GP_INSTALL = 0xE6,
	GP_LOAD = 0xE8,
	GP_GET_STATUS = 0xF2,
};

enum gp_status {
	GP_SW_SECURITY = 0x6982,
	GP_SW_CONDITIONS = 0x6985,
	GP_SW_NO_FILE = 0x6A82,
	GP_SW_NOT_FOUND = 0x6A88
};

enum gp_protocol { GP_SCP02 = 2, GP_SCP03 = 3 };

/* The bits of a security level. Only SCP03 secures answers here. */
enum { GP_C_MAC = 0x01, GP_C_ENC = 0x02, GP_R_MAC = 0x10, GP_R_ENC = 0x20 };

enum { GP_CHALLENGE_LEN = 8, GP_MAC_LEN = 8 };

/* Plain data, so that a caller can keep it inside a secret. */
struct gp_channel {
	sc_card_t *card;
	/* From INITIALIZE UPDATE */
	enum gp_protocol protocol;
	uint8_t key_version;
	bool secures_answers;
	uint8_t diversification[SCP03_KDD_LEN];
	uint8_t host_challenge[GP_CHALLENGE_LEN], card_challenge[GP_CHALLENGE_LEN];
	uint8_t card_cryptogram[GP_MAC_LEN];
	bool untagged_status; /* GET STATUS has shown that it has only the older format */
	/* From the keys that fit */
	struct domain_keys keys;
	struct scp02 scp02;
	struct scp03 scp03;
	/* Of the last command */
	int opensc_error;
	uint8_t ins, p1;
	uint16_t sw;
};

/* Sends INITIALIZE UPDATE, once, to the selected domain. Key version 0 lets the card choose. */
enum gp_error gp_initialize(struct gp_channel *channel, uint8_t key_version);
/* Tests keys against the card's cryptogram, and keeps them if they fit. It sends nothing. */
enum gp_error gp_try_keys(struct gp_channel *channel, const struct domain_keys *keys);
/* Sends EXTERNAL AUTHENTICATE, once. Call it only after keys have fitted. */
enum gp_error gp_authenticate(struct gp_channel *channel, uint8_t level);

/* Sends a command under the channel, whatever its class, once. The caller judges the status. */
enum gp_error gp_exchange(
    struct gp_channel *channel, struct command command, struct answer *answer);
/* The same, with GP_ERR_REFUSED for any status but 9000. */
enum gp_error gp_demand(struct gp_channel *channel, struct command command, struct answer *answer);
/* Sends a command as it is, with the flags of exchange_apdu. */
enum gp_error gp_send_plain(struct gp_channel *channel, const struct command *command,
    unsigned int flags, struct answer *answer);
/* True if the last command was refused because the card has no such item. */
bool gp_found_nothing(const struct gp_channel *channel);
/* Notes an error of OpenSC's in the channel, and gives GP_OK or GP_ERR_OPENSC. */
enum gp_error gp_check_opensc(struct gp_channel *channel, int error);

#endif
