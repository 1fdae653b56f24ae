/* The T104's OpenAPI: what the card offers to the other applets on it. */
#ifndef SIM_OPENAPI_H
#define SIM_OPENAPI_H

#include "sim/apdu.h"

enum {
	CONTAINER_COUNT = 10,
	CONTAINER_SECRET_MAX = 64,
	CONTAINER_RETRIES_MAX = 99,
	CHALLENGE_LEN = 10,
	AMOUNT_TEXT_MAX = 9,
	SCREEN_MAX = 32,
};

/* What the calls throw. */
enum openapi_status { OPENAPI_NO_GRANT = 0x6FA3 };

enum secret_type { SECRET_PIN, SECRET_PASSWORD };
enum amount_slot { SLOT_BALANCE, SLOT_PAYMENT, SLOT_LOADED, SLOT_COUNT };
enum login_result { LOGIN_ERROR = -1, LOGIN_WRONG = 0, LOGIN_OK = 1 };
enum amount_result {
	AMOUNT_BAD_VALUE = -3,
	AMOUNT_BAD_SLOT = -2,
	AMOUNT_DENIED = -1,
	AMOUNT_OK = 1
};

struct container {
	BLOB(AID_MAX) aid; /* empty while the container is free */
	bool granted;
	enum secret_type type;
	BLOB(CONTAINER_SECRET_MAX) secret;
	uint8_t retries, max_retries;
	/* Lost with the power. The challenge of a successful login serves as the ticket. */
	enum { CHALLENGE_NONE, CHALLENGE_ISSUED, CHALLENGE_MET } login;
	uint8_t challenge[CHALLENGE_LEN];
};

struct platform {
	struct container containers[CONTAINER_COUNT];
	BLOB(AMOUNT_TEXT_MAX) slots[SLOT_COUNT];
	BLOB(SCREEN_MAX) screen; /* e-ink: it stays when the power goes */
	uint32_t timeout;        /* seconds; 0 for never */
};

/* In every call, applet is the caller's AID. */
struct container *openapi_find(struct platform *platform, struct cursor applet);
bool openapi_create(struct platform *platform, struct cursor applet, enum secret_type type,
    struct cursor secret, uint8_t max_retries);
bool openapi_change_secret(struct platform *platform, struct cursor applet, struct cursor ticket,
    enum secret_type type, struct cursor secret);
bool openapi_destroy(struct platform *platform, struct cursor applet);
bool openapi_challenge(
    struct platform *platform, struct cursor applet, uint8_t challenge[CHALLENGE_LEN]);
/* The response is HMAC-SHA256 of the challenge under the container's secret. */
enum login_result openapi_login(
    struct platform *platform, struct cursor applet, struct cursor response);
bool openapi_ticket_valid(struct platform *platform, struct cursor applet, struct cursor ticket);
void openapi_logout(struct platform *platform, struct cursor applet);
bool openapi_display(struct platform *platform, struct cursor applet, struct cursor digits);
bool openapi_set_timeout(struct platform *platform, struct cursor applet, uint16_t seconds);
enum amount_result openapi_get_amount(
    struct platform *platform, struct cursor applet, enum amount_slot slot, struct cursor *text);
enum amount_result openapi_set_amount(struct platform *platform, struct cursor applet,
    enum amount_slot slot, struct cursor text, enum amount_slot shown);

/* For the card itself, which needs no container. */
bool platform_is_amount(struct cursor text);
void platform_set_timeout(struct platform *platform, uint16_t seconds);
void platform_power_off(struct platform *platform);

#endif
