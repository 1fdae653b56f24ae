/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "card-t104/opensc/raw.h"

#include "card-t104/admin/pairing.h"
#include "card-t104/protocol/parse.h"
#include "reader/exchange.h"

#include <string.h>

enum { SELECT_BY_AID = 0x04, INS_GET_RESPONSE = 0xC0 };
enum { CLA_GLOBALPLATFORM = 0x80, INS_INITIALIZE_UPDATE = 0x50 };

static bool
is_login(const sc_apdu_t *apdu)
{
	return apdu->ins == INS_LOGIN && apdu->p1 != LOGIN_WHOAMI;
}

static bool
is_pin_change(const sc_apdu_t *apdu)
{
	return apdu->ins == INS_UPDATE && apdu->p1 == UPDATE_PIN;
}

static bool
is_read(const sc_apdu_t *apdu)
{
	return (apdu->ins == INS_READ || apdu->ins == INS_LOGIN) && !is_login(apdu) &&
	    apdu->datalen <= A03_PLAIN_MAX;
}

static struct command
next_chunk(const sc_apdu_t *apdu, struct cursor *rest)
{
	const struct cursor data =
	    cursor_take(rest, rest->left < A03_PLAIN_MAX ? rest->left : A03_PLAIN_MAX);

	return (
	    struct command){ apdu->cla, apdu->ins, apdu->p1, apdu->p2, data.next, data.left, 0 };
}

/* The vendor's wallet applet reads its slots with 03 03, and its log with 03 04. */
static bool
is_wallet_read(const sc_apdu_t *apdu)
{
	return apdu->ins == 0x03 && (apdu->p1 == 0x03 || apdu->p1 == 0x04);
}

bool
raw_is_plain_read(const sc_apdu_t *apdu)
{
	/* READ BINARY, READ RECORD, GET RESPONSE and GET DATA of ISO 7816-4. */
	const bool iso = apdu->ins == 0xB0 || apdu->ins == INS_READ ||
	    apdu->ins == INS_GET_RESPONSE || apdu->ins == 0xCA;

	return apdu->cla != CLA_ENVELOPED && apdu->datalen == 0 && (iso || is_wallet_read(apdu));
}

bool
raw_is_ours(const struct users_applet *chosen, const sc_apdu_t *apdu)
{
	static const uint8_t ours[] = { INS_CLEANUP, INS_LOGIN, INS_OPEN_CHANNEL, INS_READ,
		INS_UPDATE, INS_LOGOUT };

	if (apdu->cla != CLA_ENVELOPED)
		return false;
	if (!chosen->is_other)
		return true;
	/* GlobalPlatform's EXTERNAL AUTHENTICATE has the number of our login. */
	if (apdu->ins == INS_LOGIN && chosen->authenticating)
		return false;
	return memchr(ours, apdu->ins, sizeof(ours)) != NULL;
}

static void
note_choice(struct users_applet *chosen, const sc_apdu_t *select)
{
	struct cursor aid = cursor_over(select->data, select->datalen);

	chosen->is_other = !cursor_equals(aid, management_aid, sizeof(management_aid));
	chosen->aid.len = aid.left < T104_AID_MAX ? aid.left : T104_AID_MAX;
	cursor_copy(&aid, chosen->aid.bytes, chosen->aid.len);
}

enum t104_error
raw_pass(struct admin *admin, struct users_applet *chosen, const sc_apdu_t *apdu)
{
	const struct command select = opensc_select_command(chosen->aid.bytes, chosen->aid.len);
	struct answer answer;
	enum t104_error error;

	if (apdu->ins == INS_SELECT || apdu->ins == INS_OPEN_CHANNEL)
		admin_step_aside(admin);
	if (apdu->ins == INS_SELECT && apdu->p1 == SELECT_BY_AID)
		note_choice(chosen, apdu);
	if (apdu->cla != CLA_ENVELOPED || admin->link->applet != APPLET_MANAGEMENT)
		return T104_OK;
	/* One of our own commands has come between. */
	admin_step_aside(admin);
	if ((error = link_select_applet(admin->link, &select, &answer)) != T104_OK)
		return error;
	return t104_error_from_sw(answer.sw);
}

void
raw_note_sent(struct users_applet *chosen, const sc_apdu_t *apdu)
{
	if (apdu->ins != INS_GET_RESPONSE)
		chosen->authenticating =
		    apdu->cla == CLA_GLOBALPLATFORM && apdu->ins == INS_INITIALIZE_UPDATE;
}

static enum t104_error
guard_access(struct admin *admin, struct cursor data)
{
	struct t104_aid aid;
	const enum t104_error error = t104_decode_access(data, &aid);

	return error != T104_OK ? error : admin_guard_access(admin, &aid);
}

static enum t104_error
guard_write(struct admin *admin, const sc_apdu_t *apdu)
{
	const struct cursor data = cursor_over(apdu->data, apdu->datalen);
	enum t104_error error;

	if (apdu->ins == INS_UPDATE && apdu->p1 == UPDATE_WALLET_ACCESS)
		return guard_access(admin, data);
	if (!is_pin_change(apdu))
		return T104_OK;
	if ((error = t104_check_pin(data)) != T104_OK)
		return error;
	return pairing_check(admin->settings, &admin->link->identity);
}

static enum t104_error
prepare_login(struct admin *admin, struct cursor pin)
{
	const enum t104_error error = admin_guard_pin(admin, pin);

	if (error == T104_OK)
		admin_expect_pin(admin, pin);
	return error;
}

enum t104_error
raw_prepare(struct admin *admin, const sc_apdu_t *apdu, struct command *first)
{
	struct cursor data = cursor_over(apdu->data, apdu->datalen);
	enum t104_error error;

	*first = next_chunk(apdu, &data);
	if (is_login(apdu))
		return prepare_login(admin, cursor_over(apdu->data, apdu->datalen));
	if ((error = guard_write(admin, apdu)) != T104_OK)
		return error;
	if (admin->login.active)
		return admin_need_login(admin);
	/* A write goes out once, so an old channel is tested with a read first. */
	if (!is_read(apdu) && admin->link->channel.key != NULL)
		return admin_read_tries(admin);
	if (t104_worth_retrying(error = channel_need(admin->link)))
		error = channel_need(admin->link);
	return error;
}

/* True for what a reader makes up, or a card says to an envelope that it could not open. */
static bool
channel_refused(uint16_t sw)
{
	return exchange_is_unclear(sw) || sw == SW_NO_CHANNEL || sw == SW_ENVELOPE ||
	    sw == SW_SECURITY || sw == SW_INSTRUCTION || sw == SW_CLASS;
}

static enum t104_error
conclude_read(
    struct admin *admin, const sc_apdu_t *apdu, enum t104_error sent, struct answer *answer)
{
	struct cursor data = cursor_over(apdu->data, apdu->datalen);
	const struct command read = next_chunk(apdu, &data);
	enum t104_error error;

	if (sent == T104_OK &&
	    (answer->authentic || (answer->sw != SW_OK && !channel_refused(answer->sw))))
		return T104_OK;
	link_start_over(admin->link);
	answer->sw = 0;
	if ((error = channel_need(admin->link)) == T104_OK)
		error = channel_read_here(admin->link, &read, answer);
	/* The person asked for the card's answer, and a refusal is one. */
	return answer->sw != 0 && answer->sw != SW_OK ? T104_OK : error;
}

static enum t104_error
conclude_login(
    struct admin *admin, const sc_apdu_t *apdu, enum t104_error sent, struct answer *answer)
{
	const struct cursor pin = cursor_over(apdu->data, apdu->datalen);
	const enum t104_error error = admin_judge_login(admin, pin, sent, answer);

	if (sent == T104_OK && answer->sw != SW_OK) {
		(void)t104_error_to_opensc(admin->link->card, error);
		return T104_OK;
	}
	return error;
}

static enum t104_error
send_remaining_chunks(struct admin *admin, const sc_apdu_t *apdu, struct answer *answer)
{
	struct cursor rest = cursor_over(apdu->data, apdu->datalen);
	enum t104_error error = T104_OK;

	(void)cursor_take(&rest, A03_PLAIN_MAX);
	while (error == T104_OK && answer->sw == SW_OK && rest.left > 0) {
		const struct command chunk = next_chunk(apdu, &rest);

		error = link_send(admin->link, &chunk, answer);
	}
	return error;
}

enum t104_error
raw_conclude(
    struct admin *admin, const sc_apdu_t *apdu, enum t104_error sent, struct answer *answer)
{
	if (sent != T104_OK)
		link_start_over(admin->link);
	if (is_login(apdu))
		return conclude_login(admin, apdu, sent, answer);
	if (is_read(apdu))
		return conclude_read(admin, apdu, sent, answer);
	if (apdu->ins == INS_LOGOUT)
		admin_forget_login(admin);
	if (is_pin_change(apdu))
		admin_note_raw_pin_change(admin);
	return sent != T104_OK ? sent : send_remaining_chunks(admin, apdu, answer);
}
