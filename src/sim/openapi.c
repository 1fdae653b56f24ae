#include "sim/openapi.h"

#include "common/crypto.h"
#include "common/text.h"

enum { DISPLAY_DIGITS = 6, INTEGER_DIGITS = 8, WHOLE_DIGITS = 6, TIMEOUT_MIN = 10 };

struct container *
openapi_find(struct platform *platform, struct cursor applet)
{
	for (size_t i = 0; i < CONTAINER_COUNT; i++)
		if (cursor_equals(
			applet, platform->containers[i].aid.data, platform->containers[i].aid.len))
			return &platform->containers[i];
	return NULL;
}

static bool
is_secret(enum secret_type type, struct cursor secret)
{
	return secret.left > 0 && secret.left <= CONTAINER_SECRET_MAX &&
	    (type == SECRET_PASSWORD || text_is_digits(secret));
}

bool
openapi_create(struct platform *platform, struct cursor applet, enum secret_type type,
    struct cursor secret, uint8_t max_retries)
{
	struct container *const vacant = openapi_find(platform, cursor_over(NULL, 0));

	if (vacant == NULL || openapi_find(platform, applet) != NULL || !is_secret(type, secret) ||
	    max_retries == 0 || max_retries > CONTAINER_RETRIES_MAX)
		return false;
	*vacant =
	    (struct container){ .type = type, .retries = max_retries, .max_retries = max_retries };
	return BLOB_SET(vacant->secret, secret) && BLOB_SET(vacant->aid, applet);
}

bool
openapi_change_secret(struct platform *platform, struct cursor applet, struct cursor ticket,
    enum secret_type type, struct cursor secret)
{
	struct container *const container = openapi_find(platform, applet);

	return container != NULL && openapi_ticket_valid(platform, applet, ticket) &&
	    type == container->type && is_secret(type, secret) &&
	    BLOB_SET(container->secret, secret);
}

bool
openapi_destroy(struct platform *platform, struct cursor applet)
{
	struct container *const container = openapi_find(platform, applet);

	if (container != NULL)
		*container = (struct container){ 0 };
	return container != NULL;
}

bool
openapi_challenge(struct platform *platform, struct cursor applet, uint8_t challenge[CHALLENGE_LEN])
{
	struct container *const container = openapi_find(platform, applet);
	struct writer out = writer_over(challenge, CHALLENGE_LEN);

	if (container == NULL || container->retries == 0 ||
	    !crypto_random(container->challenge, CHALLENGE_LEN))
		return false;
	container->login = CHALLENGE_ISSUED;
	writer_bytes(&out, container->challenge, CHALLENGE_LEN);
	return true;
}

enum login_result
openapi_login(struct platform *platform, struct cursor applet, struct cursor response)
{
	struct container *const container = openapi_find(platform, applet);
	uint8_t expected[SHA256_LEN];

	if (container == NULL || container->login != CHALLENGE_ISSUED ||
	    !crypto_hmac_sha256(container->secret.data, container->secret.len, container->challenge,
		CHALLENGE_LEN, expected))
		return LOGIN_ERROR;
	if (!cursor_equals(response, expected, sizeof(expected))) {
		container->login = CHALLENGE_NONE;
		container->retries--;
		return LOGIN_WRONG;
	}
	container->login = CHALLENGE_MET;
	container->retries = container->max_retries;
	return LOGIN_OK;
}

bool
openapi_ticket_valid(struct platform *platform, struct cursor applet, struct cursor ticket)
{
	const struct container *const container = openapi_find(platform, applet);

	return container != NULL && container->login == CHALLENGE_MET &&
	    cursor_equals(ticket, container->challenge, CHALLENGE_LEN);
}

void
openapi_logout(struct platform *platform, struct cursor applet)
{
	struct container *const container = openapi_find(platform, applet);

	if (container != NULL)
		container->login = CHALLENGE_NONE;
}

bool
openapi_display(struct platform *platform, struct cursor applet, struct cursor digits)
{
	return openapi_find(platform, applet) != NULL && text_is_digits(digits) &&
	    digits.left <= DISPLAY_DIGITS && BLOB_SET(platform->screen, digits);
}

void
platform_set_timeout(struct platform *platform, uint16_t seconds)
{
	if (seconds == UINT16_MAX)
		platform->timeout = 0;
	else
		platform->timeout = seconds < TIMEOUT_MIN ? TIMEOUT_MIN : seconds;
}

bool
openapi_set_timeout(struct platform *platform, struct cursor applet, uint16_t seconds)
{
	if (openapi_find(platform, applet) == NULL)
		return false;
	platform_set_timeout(platform, seconds);
	return true;
}

static bool
has_wallet_access(struct platform *platform, struct cursor applet)
{
	const struct container *const container = openapi_find(platform, applet);

	return container != NULL && container->granted;
}

enum amount_result
openapi_get_amount(
    struct platform *platform, struct cursor applet, enum amount_slot slot, struct cursor *text)
{
	if (!has_wallet_access(platform, applet))
		return AMOUNT_DENIED;
	if (slot >= SLOT_COUNT)
		return AMOUNT_BAD_SLOT;
	*text = BLOB_CURSOR(platform->slots[slot]);
	return AMOUNT_OK;
}

bool
platform_is_amount(struct cursor text)
{
	struct cursor whole;

	if (text_is_digits(text))
		return text.left <= INTEGER_DIGITS;
	whole = text_split(&text, ".");
	return text_is_digits(whole) && whole.left <= WHOLE_DIGITS && text_is_digits(text) &&
	    text.left == 2;
}

enum amount_result
openapi_set_amount(struct platform *platform, struct cursor applet, enum amount_slot slot,
    struct cursor text, enum amount_slot shown)
{
	static const char *const labels[SLOT_COUNT] = { "balance", "payment", "loaded" };
	struct writer screen = writer_over(platform->screen.data, SCREEN_MAX);

	if (!has_wallet_access(platform, applet) || slot >= SLOT_COUNT)
		return AMOUNT_DENIED;
	if (shown >= SLOT_COUNT)
		return AMOUNT_BAD_SLOT;
	if (!platform_is_amount(text) || !BLOB_SET(platform->slots[slot], text))
		return AMOUNT_BAD_VALUE;
	writer_printf(&screen, "%s ", labels[shown]);
	writer_bytes(&screen, platform->slots[shown].data, platform->slots[shown].len);
	platform->screen.len = screen.len;
	return AMOUNT_OK;
}

void
platform_power_off(struct platform *platform)
{
	for (size_t i = 0; i < CONTAINER_COUNT; i++)
		platform->containers[i].login = CHALLENGE_NONE;
}
