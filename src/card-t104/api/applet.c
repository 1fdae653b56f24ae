/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "card-t104/applet.h"

#include "card-t104/api/device.h"

enum t104_error
t104_begin(sc_card_t *card)
{
	return device_begin_without_key(device_of(card));
}

void
t104_end(sc_card_t *card)
{
	(void)device_end(device_of(card), T104_OK);
}

uint64_t
t104_agreements(const sc_card_t *card)
{
	return device_of(card)->link.agreements;
}

bool
t104_code_is_wanted(const sc_card_t *card)
{
	return device_of(card)->link.challenge == t104_agreements(card);
}

void
t104_step_aside(sc_card_t *card)
{
	admin_step_aside(&device_of(card)->admin);
}

enum t104_error
t104_select(sc_card_t *card, const struct command *select, struct answer *out)
{
	t104_step_aside(card);
	return link_select_applet(&device_of(card)->link, select, out);
}

bool
t104_is_selected(const sc_card_t *card)
{
	return device_of(card)->link.applet == APPLET_CALLERS;
}

const struct answer *
t104_select_answer(const sc_card_t *card)
{
	const struct link *const link = &device_of(card)->link;

	return t104_is_selected(card) && link->selection.sw == SW_OK ? &link->selection : NULL;
}

enum t104_error
t104_recover(sc_card_t *card)
{
	struct link *const link = &device_of(card)->link;
	struct t104_info info;
	enum t104_error error;

	if (link->applet != APPLET_UNKNOWN)
		return T104_OK;
	error = link_read_plain_info(link, &info);
	/*
	 * Another card may have come with its channel open, so only an answer under our key will
	 * do.
	 */
	return error == T104_ERR_SW_CLASS ? admin_read_tries(&device_of(card)->admin) : error;
}

enum t104_error
t104_send(sc_card_t *card, const struct command *command, struct answer *out)
{
	return link_send(&device_of(card)->link, command, out);
}

enum t104_error
t104_ask(sc_card_t *card, const struct command *question, struct answer *out)
{
	return link_ask(&device_of(card)->link, question, out);
}

void
t104_suspend_channel(sc_card_t *card)
{
	link_suspend_channel(&device_of(card)->link);
}

void
t104_resume_channel(sc_card_t *card)
{
	link_resume_channel(&device_of(card)->link);
}
