/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The T104's OpenAPI: what the card offers to the other applets on it. */
#ifndef SIM_CARDS_OPENAPI_H
#define SIM_CARDS_OPENAPI_H

#include "common/crypto.h"
#include "sim/cards/apdu.h"

enum {
	CONTAINER_COUNT = 10,
	CONTAINER_SECRET_MAX = 64,
	CONTAINER_RETRIES_MAX = 99,
	CHALLENGE_LEN = 10,
	AMOUNT_TEXT_MAX = 9,
	SCREEN_MAX = 32,
};

/* What the calls throw. */
enum openapi_status {
	OPENAPI_WRONG_ROLE = 0x6FA1,
	OPENAPI_BAD_TICKET = 0x6FA2,
	OPENAPI_NO_GRANT = 0x6FA3,
	OPENAPI_BAD_TEXT = 0x6FB0,
};

enum secret_type { SECRET_PIN, SECRET_PASSWORD };
enum amount_slot { SLOT_BALANCE, SLOT_PAYMENT, SLOT_LOADED, SLOT_COUNT };
enum login_result {
	LOGIN_ERROR = -1,
	LOGIN_REFUSED = 0,
	LOGIN_OK = 1,
	LOGIN_CHALLENGE = CHALLENGE_LEN
};
/* The card returns a negative number, one for each way to be a bad value, or throws. */
enum amount_result {
	AMOUNT_BAD_VALUE = -3,
	AMOUNT_BAD_SLOT = -2,
	AMOUNT_DENIED = -1,
	AMOUNT_OK = 1,
	AMOUNT_THROWS_TOO_LONG = ISO_UNKNOWN,
	AMOUNT_THROWS_NO_SCREEN = ISO_UNKNOWN,
	AMOUNT_THROWS_BAD_TICKET = OPENAPI_WRONG_ROLE,
	AMOUNT_THROWS_NO_GRANT = OPENAPI_NO_GRANT,
};

struct container {
	BLOB(AID_MAX) aid; /* empty while the container is free */
	bool granted;
	bool access_written; /* by a grant or a revoke; the card file does not keep this */
	enum secret_type type;
	BLOB(CONTAINER_SECRET_MAX) secret;
	uint8_t retries, max_retries;
	/* Lost with the power. The challenge of a successful login serves as the ticket. */
	enum { CHALLENGE_NONE, CHALLENGE_ISSUED, CHALLENGE_MET } login;
	uint8_t challenge[CHALLENGE_LEN];
};

struct platform {
	struct container containers[CONTAINER_COUNT];
	BLOB(AMOUNT_TEXT_MAX) slots[SLOT_COUNT]; /* empty until an applet writes them */
	BLOB(SCREEN_MAX) screen;                 /* e-ink: it stays when the power goes */
	uint32_t timeout;                        /* seconds; 0 for never */
	/* For tests: a count since the simulator started, and two ways for drawing to fail. */
	uint32_t redraws;
	bool screen_broken, power_fails;
};

/* In every call, applet is the caller's AID. */
struct container *openapi_find(struct platform *platform, struct cursor applet);
bool openapi_create(struct platform *platform, struct cursor applet, enum secret_type type,
    struct cursor secret, uint8_t max_retries);
bool openapi_change_secret(struct platform *platform, struct cursor applet, struct cursor ticket,
    struct cursor secret, uint8_t max_retries);
bool openapi_destroy(struct platform *platform, struct cursor applet);
/*
 * The first call puts a challenge in the buffer. The next, whatever it was meant for, takes the
 * buffer as HMAC-SHA256 of that challenge under the container's secret. NULL starts afresh.
 */
enum login_result openapi_login(
    struct platform *platform, struct cursor applet, uint8_t buffer[SHA256_LEN]);
void openapi_info(struct platform *platform, struct cursor applet, struct writer *out);
/* Gives ISO_OK or what is thrown. Showing the text overwrites the caller's copy of the ticket. */
uint16_t openapi_display(struct platform *platform, struct cursor applet,
    uint8_t ticket[CHALLENGE_LEN], struct cursor text);
bool openapi_set_timeout(
    struct platform *platform, struct cursor applet, struct cursor ticket, uint16_t seconds);
enum amount_result openapi_get_amount(struct platform *platform, struct cursor applet,
    struct cursor ticket, enum amount_slot slot, struct cursor *text);
/* Writes all the texts or none. An empty one leaves its slot alone. */
enum amount_result openapi_set_amounts(struct platform *platform, struct cursor applet,
    struct cursor ticket, const struct cursor texts[SLOT_COUNT], enum amount_slot shown);

/* For the card itself, which needs no container. */
bool platform_is_amount(struct cursor text);
/* False, with the screen as it was, if the screen has failed. */
bool platform_draw(struct platform *platform, struct cursor text);
void platform_set_timeout(struct platform *platform, uint16_t seconds);
void platform_power_off(struct platform *platform);

#endif
