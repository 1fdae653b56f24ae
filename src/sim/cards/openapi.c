/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/cards/openapi.h"

#include "common/text.h"

enum { DISPLAY_MAX = 7, DISPLAY_WIDTH = 8, INTEGER_DIGITS = 8, WHOLE_DIGITS = 6, TIMEOUT_MIN = 10 };

struct container *
openapi_find(struct platform *platform, struct cursor applet)
{
	for (size_t i = 0; i < CONTAINER_COUNT; i++)
		if (cursor_equals(
			applet, platform->containers[i].aid.data, platform->containers[i].aid.len))
			return &platform->containers[i];
	return NULL;
}

/* The caller's container, if it has logged in and shows the ticket. */
static struct container *
find_logged_in(struct platform *platform, struct cursor applet, struct cursor ticket)
{
	struct container *const container = openapi_find(platform, applet);

	if (container == NULL || container->login != CHALLENGE_MET ||
	    !cursor_equals(ticket, container->challenge, CHALLENGE_LEN))
		return NULL;
	return container;
}

static bool
set_secret(struct container *container, struct cursor secret, uint8_t max_retries)
{
	if ((container->type == SECRET_PIN && secret.left > 0 && !text_is_digits(secret)) ||
	    max_retries == 0 || max_retries > CONTAINER_RETRIES_MAX ||
	    !BLOB_SET(container->secret, secret))
		return false;
	container->retries = container->max_retries = max_retries;
	return true;
}

bool
openapi_create(struct platform *platform, struct cursor applet, enum secret_type type,
    struct cursor secret, uint8_t max_retries)
{
	struct container *const vacant = openapi_find(platform, cursor_over(NULL, 0));
	struct container created = { .type = type };

	if (vacant == NULL || openapi_find(platform, applet) != NULL ||
	    !set_secret(&created, secret, max_retries) || !BLOB_SET(created.aid, applet))
		return false;
	*vacant = created;
	return true;
}

bool
openapi_change_secret(struct platform *platform, struct cursor applet, struct cursor ticket,
    struct cursor secret, uint8_t max_retries)
{
	struct container *const container = find_logged_in(platform, applet, ticket);

	return container != NULL && set_secret(container, secret, max_retries);
}

bool
openapi_destroy(struct platform *platform, struct cursor applet)
{
	struct container *const container = openapi_find(platform, applet);

	if (container != NULL)
		*container = (struct container){ 0 };
	return container != NULL;
}

static enum login_result
issue_challenge(struct container *container, uint8_t challenge[CHALLENGE_LEN])
{
	struct writer out = writer_over(challenge, CHALLENGE_LEN);

	if (container->retries == 0)
		return LOGIN_REFUSED;
	if (!crypto_random(container->challenge, CHALLENGE_LEN))
		return LOGIN_ERROR;
	container->login = CHALLENGE_ISSUED;
	writer_bytes(&out, container->challenge, CHALLENGE_LEN);
	return LOGIN_CHALLENGE;
}

static enum login_result
check_response(struct container *container, const uint8_t response[SHA256_LEN])
{
	uint8_t expected[SHA256_LEN];

	if (!crypto_hmac_sha256(container->secret.data, container->secret.len, container->challenge,
		CHALLENGE_LEN, expected))
		return LOGIN_ERROR;
	if (!crypto_equal(response, expected, sizeof(expected))) {
		container->login = CHALLENGE_NONE;
		container->retries--;
		return LOGIN_REFUSED;
	}
	container->login = CHALLENGE_MET;
	container->retries = container->max_retries;
	return LOGIN_OK;
}

enum login_result
openapi_login(struct platform *platform, struct cursor applet, uint8_t buffer[SHA256_LEN])
{
	struct container *const container = openapi_find(platform, applet);

	if (container == NULL)
		return LOGIN_ERROR;
	if (buffer == NULL) {
		container->login = CHALLENGE_NONE;
		return LOGIN_ERROR;
	}
	return container->login == CHALLENGE_ISSUED ? check_response(container, buffer) :
						      issue_challenge(container, buffer);
}

void
openapi_info(struct platform *platform, struct cursor applet, struct writer *out)
{
	const struct container *const container = openapi_find(platform, applet);

	writer_u8(out, container != NULL);
	if (container == NULL)
		return;
	writer_u8(out, container->type == SECRET_PIN ? 0x80 : 0x40);
	writer_u8(out, container->retries);
	writer_u8(out, container->max_retries);
	writer_u8(out, container->login == CHALLENGE_MET);
	writer_u8(out, (uint8_t)container->aid.len);
	writer_bytes(out, container->aid.data, container->aid.len);
}

static bool
can_draw(const struct platform *platform)
{
	return !platform->screen_broken && !platform->power_fails;
}

bool
platform_draw(struct platform *platform, struct cursor text)
{
	if (!can_draw(platform) || !BLOB_SET(platform->screen, text))
		return false;
	platform->redraws++;
	return true;
}

static bool
fits_display(struct cursor text)
{
	if (text.left == 0 || text.left > DISPLAY_MAX)
		return false;
	while (text.left > 0) {
		const struct cursor character = cursor_take(&text, 1);

		if (!text_is(character, " ") && !text_is_digits(character))
			return false;
	}
	return true;
}

uint16_t
openapi_display(struct platform *platform, struct cursor applet, uint8_t ticket[CHALLENGE_LEN],
    struct cursor text)
{
	struct writer scratch = writer_over(ticket, DISPLAY_WIDTH);

	if (openapi_find(platform, applet) == NULL)
		return OPENAPI_WRONG_ROLE;
	if (find_logged_in(platform, applet, cursor_over(ticket, CHALLENGE_LEN)) == NULL)
		return OPENAPI_BAD_TICKET;
	/* A null array clears the screen, and is then refused all the same. */
	if (text.next == NULL)
		(void)platform_draw(platform, text_of(""));
	if (!fits_display(text))
		return OPENAPI_BAD_TEXT;
	if (!platform_draw(platform, text))
		return ISO_UNKNOWN;
	for (size_t i = text.left; i < DISPLAY_WIDTH; i++)
		writer_u8(&scratch, ' ');
	writer_bytes(&scratch, platform->screen.data, platform->screen.len);
	return ISO_OK;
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
openapi_set_timeout(
    struct platform *platform, struct cursor applet, struct cursor ticket, uint16_t seconds)
{
	if (find_logged_in(platform, applet, ticket) == NULL)
		return false;
	platform_set_timeout(platform, seconds);
	return true;
}

enum amount_result
openapi_get_amount(struct platform *platform, struct cursor applet, struct cursor ticket,
    enum amount_slot slot, struct cursor *text)
{
	const struct container *const container = find_logged_in(platform, applet, ticket);

	if (container == NULL || !container->granted)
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

	if (text.left == 0 || text_is_digits(text))
		return text.left <= INTEGER_DIGITS;
	whole = text_split(&text, ".");
	return (whole.left == 0 || text_is_digits(whole)) && whole.left <= WHOLE_DIGITS &&
	    text_is_digits(text) && text.left == 2;
}

static enum amount_result
write_slots(
    struct platform *platform, const struct cursor texts[SLOT_COUNT], enum amount_slot shown)
{
	static const char *const labels[SLOT_COUNT] = { "balance", "payment", "loaded" };
	uint8_t buffer[SCREEN_MAX];
	struct writer screen = writer_over(buffer, sizeof(buffer));

	if (shown >= SLOT_COUNT)
		return AMOUNT_BAD_SLOT;
	for (size_t i = 0; i < SLOT_COUNT; i++) {
		/* The card checks no text this long, and then overruns an array with it. */
		if (texts[i].left > AMOUNT_TEXT_MAX)
			return AMOUNT_THROWS_TOO_LONG;
		if (!platform_is_amount(texts[i]))
			return AMOUNT_BAD_VALUE;
	}
	if (!can_draw(platform))
		return AMOUNT_THROWS_NO_SCREEN;
	for (size_t i = 0; i < SLOT_COUNT; i++)
		if (texts[i].left > 0)
			(void)BLOB_SET(platform->slots[i], texts[i]);
	writer_printf(&screen, "%s ", labels[shown]);
	writer_bytes(&screen, platform->slots[shown].data, platform->slots[shown].len);
	(void)platform_draw(platform, cursor_over(buffer, screen.len));
	return AMOUNT_OK;
}

enum amount_result
openapi_set_amounts(struct platform *platform, struct cursor applet, struct cursor ticket,
    const struct cursor texts[SLOT_COUNT], enum amount_slot shown)
{
	const struct container *const container = find_logged_in(platform, applet, ticket);

	if (openapi_find(platform, applet) == NULL)
		return AMOUNT_DENIED;
	if (container == NULL)
		return AMOUNT_THROWS_BAD_TICKET;
	return container->granted ? write_slots(platform, texts, shown) : AMOUNT_THROWS_NO_GRANT;
}

void
platform_power_off(struct platform *platform)
{
	for (size_t i = 0; i < CONTAINER_COUNT; i++)
		platform->containers[i].login = CHALLENGE_NONE;
}
