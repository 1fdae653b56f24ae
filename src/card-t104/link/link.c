/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Single APDUs, their envelopes, and resets. */
#include "card-t104/link/link.h"

#include "reader/exchange.h"

/* The vendor's client asks for FF bytes, and only that is known to work. */
enum { ENVELOPE_LE = 0xFF };

void
link_drop_channel(struct link *link)
{
	a03_close(&link->channel);
}

void
link_start_over(struct link *link)
{
	link_drop_channel(link);
	link->applet = APPLET_UNKNOWN;
}

enum t104_error
link_lose_contact(struct link *link, enum t104_error error)
{
	link_start_over(link);
	if (error == T104_ERR_REMOVED)
		link->gone = true;
	return error;
}

void
link_note_guide_card(struct link *link)
{
	if (link->channel.firmware == T104_FIRMWARE_UNKNOWN)
		link->channel.firmware = T104_FIRMWARE_GUIDE;
}

enum t104_error
link_seal(struct link *link, const struct command *plain, uint8_t buffer[A03_ENVELOPE_MAX],
    struct command *sealed)
{
	const uint8_t header[] = { plain->cla, plain->ins, plain->p1, plain->p2 };
	struct writer envelope = writer_over(buffer, A03_ENVELOPE_MAX);
	enum t104_error error;

	if (link->channel.key == NULL)
		return T104_ERR_SW_NO_CHANNEL;
	error = a03_wrap(&link->channel, header, cursor_over(plain->data, plain->len), &envelope);
	*sealed = (struct command){ plain->cla, plain->ins, plain->p1, plain->p2, buffer,
		envelope.len, ENVELOPE_LE };
	return error;
}

enum t104_error
link_unseal(struct link *link, const struct answer *sealed, struct answer *plain)
{
	struct writer data = writer_over(plain->data, sizeof(plain->data));
	enum t104_error error = T104_ERR_TRANSMIT;

	if (sealed->sw != 0 && link->channel.key != NULL)
		error = a03_unwrap(&link->channel, sealed->sw, answer_cursor(sealed), &data);
	plain->len = error == T104_OK ? data.len : 0;
	plain->sw = error == T104_OK ? sealed->sw : 0;
	plain->authentic = error == T104_OK && sealed->len > 0;
	if (plain->authentic)
		link->key_assumed = false;
	return error;
}

static enum t104_error
transmit(struct link *link, const struct command *command, unsigned int flags, struct answer *out)
{
	/* The hooks are for an application's APDUs. */
	return t104_error_from_opensc(
	    exchange_apdu(link->card, command, flags | EXCHANGE_PAST_HOOKS, out));
}

enum t104_error
link_send_sealed(
    struct link *link, struct command header, struct cursor envelope, struct answer *out)
{
	header.data = envelope.next;
	header.len = envelope.left;
	header.le = ENVELOPE_LE;
	return transmit(link, &header, 0, out);
}

static enum t104_error
transmit_enveloped(struct link *link, const struct command *command, struct answer *out)
{
	uint8_t buffer[A03_ENVELOPE_MAX];
	struct command sealed;
	struct answer answer;
	enum t104_error error;

	if ((error = link_seal(link, command, buffer, &sealed)) != T104_OK)
		return error;
	if ((error = transmit(link, &sealed, 0, &answer)) != T104_OK)
		return error;
	return link_unseal(link, &answer, out);
}

static enum t104_error
send_with(struct link *link, const struct command *command, unsigned int flags, struct answer *out)
{
	enum t104_error error;

	out->len = 0;
	out->sw = 0;
	out->authentic = false;
	link->selection.sw = 0;
	if (link->gone)
		return T104_ERR_REMOVED;
	if (command->cla == CLA_ENVELOPED)
		error = transmit_enveloped(link, command, out);
	else
		error = transmit(link, command, flags, out);
	return error == T104_OK ? T104_OK : link_lose_contact(link, error);
}

enum t104_error
link_send(struct link *link, const struct command *command, struct answer *out)
{
	return send_with(link, command, 0, out);
}

enum t104_error
link_ask(struct link *link, const struct command *question, struct answer *out)
{
	return send_with(link, question, EXCHANGE_READ, out);
}

enum t104_error
link_select_applet(struct link *link, const struct command *select, struct answer *out)
{
	enum t104_error error;

	link_start_over(link);
	if ((error = link_ask(link, select, out)) != T104_OK)
		return error;
	if (exchange_is_unclear(out->sw))
		return T104_ERR_TRANSMIT;
	link->applet = out->sw == SW_OK ? APPLET_CALLERS : APPLET_OTHER;
	link->selection = *out;
	return T104_OK;
}

enum t104_error
link_reset(struct link *link, bool cold)
{
	if (link->gone)
		return T104_ERR_REMOVED;
	return link_lose_contact(link, t104_error_from_opensc(sc_reset(link->card, cold)));
}
