/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Ending a login, on our side and on the card's, where the next channel might inherit it. */
#include "card-t104/admin/admin.h"
#include "card-t104/admin/seen.h"
#include "card-t104/protocol/parse.h"

#include <libopensc/log.h>

bool
admin_login_on_channel(const struct admin *admin)
{
	return admin->link->channel.key != NULL && admin->login.channel == admin->link->agreements;
}

void
admin_forget_login(struct admin *admin)
{
	secret_free(&admin->login.pin);
	admin->login.active = false;
	admin->login.channel = 0;
}

/* A lift ends the login of a card that has shown that it loses its channel with the field. */
static bool
may_keep_login(const struct link *link)
{
	return link->after_reset != CHANNEL_ENDS && link->channel.firmware != T104_FIRMWARE_GUIDE;
}

void
admin_set_owes_logout(struct admin *admin, bool owed)
{
	admin->login.owes_logout = owed;
	if (!owed || may_keep_login(admin->link))
		seen_set_login_left(admin->link->identity.serial, owed);
}

static void
note_login_left(struct admin *admin)
{
	const struct link *const link = admin->link;

	if (!may_keep_login(link))
		return;
	admin->login_left = true;
	sc_do_log(
	    link->card->ctx, SC_LOG_DEBUG_VERBOSE_TOOL, NULL, 0, NULL, "t104: " T104_LOGIN_LEFT);
}

void
admin_notice_removal(struct admin *admin)
{
	if (!admin->link->gone)
		return;
	if (admin->login.owes_logout)
		note_login_left(admin);
	admin->login.owes_logout = false;
	admin_forget_login(admin);
}

enum t104_error
admin_ask_role(struct admin *admin, uint8_t *role)
{
	struct answer answer;
	const enum t104_error error = channel_read_here(admin->link, &whoami, &answer);

	return error != T104_OK ? error : t104_decode_byte(first_byte(&answer), ROLE_ADMIN, role);
}

static enum t104_error
logout_once(struct admin *admin, bool confirm)
{
	struct answer answer;
	uint8_t role = ROLE_NONE;
	enum t104_error error;

	if ((error = channel_need(admin->link)) != T104_OK)
		return error;
	if ((error = link_send(admin->link, &logout_command, &answer)) != T104_OK)
		return error;
	if (answer.sw != SW_OK || answer.authentic)
		return t104_error_from_sw(answer.sw);
	/* This card would have put a MAC on it, and its WHOAMI says 00 in any case. */
	if (admin->link->channel.firmware == T104_FIRMWARE_PUBLISHED)
		return T104_ERR_NOT_APPLIED;
	if (confirm && (error = admin_ask_role(admin, &role)) != T104_OK)
		return error;
	return role == ROLE_NONE ? T104_OK : T104_ERR_NOT_APPLIED;
}

enum t104_error
admin_send_logout(struct admin *admin, bool confirm)
{
	enum t104_error error = logout_once(admin, confirm);

	if (t104_worth_retrying(error)) {
		link_start_over(admin->link);
		error = logout_once(admin, confirm);
	}
	admin->login.channel = 0;
	if (error == T104_OK)
		admin_set_owes_logout(admin, false);
	else /* on most cards, a login lasts until the card is reset */
		(void)link_reset(admin->link, true);
	if (admin->login.owes_logout)
		note_login_left(admin);
	return error;
}

void
admin_step_aside(struct admin *admin)
{
	struct answer answer;

	/* On the published code a login outlives the SELECT. One that this misses stays owed. */
	if (admin->login.owes_logout && admin->link->channel.key != NULL &&
	    link_send(admin->link, &logout_command, &answer) == T104_OK && answer.sw == SW_OK &&
	    (answer.authentic || admin->link->channel.firmware == T104_FIRMWARE_GUIDE))
		admin_set_owes_logout(admin, false);
	link_start_over(admin->link);
}
