/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The driver's data, and what checks and prints it. Front ends include t104.h instead. */
#ifndef T104_PROTOCOL_TYPES_H
#define T104_PROTOCOL_TYPES_H

#include "common/cursor.h"

enum t104_error {
	T104_OK,
	/* The host and the link */
	T104_ERR_MEMORY,
	T104_ERR_OPENSC_VERSION,
	T104_ERR_NO_CURVE,
	T104_ERR_PAIRING_SETTING,
	T104_ERR_AID_SETTING,
	T104_ERR_REMOVED,
	T104_ERR_TRANSMIT,
	T104_ERR_BUSY,
	T104_ERR_NOT_T104,
	T104_ERR_STALE_CHANNEL,
	/* Answers that cannot be trusted */
	T104_ERR_BAD_ANSWER,
	T104_ERR_BAD_KEY,
	T104_ERR_BAD_MAC,
	T104_ERR_BAD_PADDING,
	T104_ERR_NO_ANSWER,
	T104_ERR_NOT_APPLIED,
	T104_ERR_NOT_GENUINE,
	/* The management applet's status words */
	T104_ERR_SW_LENGTH,
	T104_ERR_SW_SECURITY,
	T104_ERR_SW_DATA,
	T104_ERR_SW_SHORT_PIN,
	T104_ERR_SW_INIT,
	T104_ERR_SW_PARAMETERS,
	T104_ERR_SW_INSTRUCTION,
	T104_ERR_SW_CLASS,
	T104_ERR_SW_TIMER,
	T104_ERR_SW_ROLE,
	T104_ERR_SW_NO_CHANNEL,
	T104_ERR_SW_ENVELOPE,
	T104_ERR_SW_WRAP,
	T104_ERR_SW_UNKNOWN,
	/* The PIN */
	T104_ERR_PIN_MALFORMED,
	T104_ERR_PIN_REPEATED,
	T104_ERR_PIN_INCORRECT,
	T104_ERR_PIN_LOCKED,
	T104_ERR_LAST_TRY,
	T104_ERR_NOT_NEW,
	T104_ERR_LOGIN_UNCONFIRMED,
	T104_ERR_NOT_LOGGED_IN,
	T104_ERR_NEW_PIN_LENGTH,
	T104_ERR_NEW_PIN_DIGITS,
	T104_ERR_PIN_CHANGE_UNKNOWN,
	/* Pairing */
	T104_ERR_NOT_PAIRED,
	T104_ERR_NO_CODE,
	T104_ERR_WRONG_CODE,
	T104_ERR_PAIRING_STORE,
	T104_ERR_NO_SUCH_PAIRING,
	/* Input */
	T104_ERR_CODE,
	T104_ERR_CHALLENGE,
	T104_ERR_SERIAL,
	T104_ERR_TIMEOUT,
	T104_ERR_AID,
	T104_ERR_NO_CONTAINER,
	T104_ERR_NOT_CONTAINER_0,
	T104_ERROR_COUNT
};

const char *t104_strerror(enum t104_error error);
/* A stable identifier such as "pin-incorrect". */
const char *t104_error_name(enum t104_error error);
/* True if the PIN tries left are worth showing with it. */
bool t104_error_concerns_tries(enum t104_error error);

#define T104_NAME "THETAKey T104"
#define T104_FACTORY_PIN "12345678"
#define T104_LOGIN_LEFT "the card was not logged out, and may stay logged in; switch it off"

enum {
	T104_KEY_LEN = 65,
	T104_SERIAL_LEN = 16,
	T104_PIN_MIN = 6,
	T104_PIN_MAX = 64,
	T104_TRIES_MAX = 5,
	T104_TIMEOUT_MIN = 10,
	T104_TIMEOUT_NEVER = 0xFFFF,
	T104_CONTAINERS = 10,
	T104_AID_MIN = 5,
	T104_AID_MAX = 16,
};

/* Which of the vendor's two descriptions a card answers like. See docs/protocol.md. */
enum t104_firmware { T104_FIRMWARE_UNKNOWN, T104_FIRMWARE_PUBLISHED, T104_FIRMWARE_GUIDE };

struct t104_identity {
	uint8_t key[T104_KEY_LEN]; /* an uncompressed secp256k1 point */
	char serial[T104_SERIAL_LEN + 1];
};

/* A field that the card leaves out is 0. */
struct t104_info {
	uint8_t version_major, version_minor;
	uint32_t capability, users, channel, interaction, credential_format;
	uint32_t memory_persistent, memory_reset, memory_deselect;
	bool backup;
	bool key_nested; /* tag 05 wraps the key rather than standing before it */
	uint8_t key[T104_KEY_LEN];
};

/* How this card behaves where the vendor's sources differ, as far as reads can tell. */
struct t104_readings {
	enum t104_firmware firmware;
	uint8_t tries;
	bool mac_on_errors;
	bool counts_bare_answers;
	bool bad_mac_ends_channel;
	bool channel_outlasts_reset;
	uint16_t bad_mac_sw;
};

enum t104_pairing_mode { T104_PAIRING_AUTO, T104_PAIRING_REQUIRED, T104_PAIRING_OFF };

struct t104_pairing {
	enum t104_pairing_mode mode;
	bool paired;     /* this card is */
	bool any_paired; /* some card is */
};

const char *t104_pairing_mode_name(enum t104_pairing_mode mode);

struct t104_aid {
	uint8_t bytes[T104_AID_MAX];
	size_t len;
};

struct t104_container {
	bool occupied;
	bool granted;
	bool access_unset; /* the card has no value for it yet, which means no access */
	struct t104_aid aid;
};

/* Checks that OpenSSL has the card's curve. Without it, every card's key looks invalid. */
enum t104_error t104_check_openssl(void);

/* Text from people. White space around it is ignored, except in a PIN. */
enum t104_error t104_check_pin(struct cursor pin);
enum t104_error t104_check_new_pin(struct cursor pin);
enum t104_error t104_check_timeout(uint64_t seconds);
enum t104_error t104_parse_timeout(struct cursor text, uint16_t *timeout);
enum t104_error t104_parse_aid(struct cursor text, struct t104_aid *aid);
enum t104_error t104_parse_code(struct cursor text, uint32_t *code);
enum t104_error t104_parse_serial(struct cursor text, char serial[T104_SERIAL_LEN + 1]);

bool t104_same_aid(const struct t104_aid *a, const struct t104_aid *b);
void t104_print_timeout(struct writer *out, uint16_t timeout);
/* Writes lines of the form name=value. */
void t104_print_info(struct writer *out, const char *serial, const struct t104_info *info);

#endif
