/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Finding out how a card behaves where the vendor's sources differ, on one channel if it can. */
#include "card-t104/link/link.h"

/* A logout is the one answer without data that needs no PIN and changes nothing stored. */
static enum t104_error
probe_answers(struct link *link, struct t104_readings *readings)
{
	struct t104_info info;
	struct answer answer;
	enum t104_error error;
	bool published;

	if ((error = link_send(link, &logout_command, &answer)) != T104_OK ||
	    (error = t104_error_from_sw(answer.sw)) != T104_OK)
		return error;
	/* The MAC may have been lost on the way, so a bare answer gets a second question. */
	published = answer.authentic || link_read_plain_info(link, &info) == T104_ERR_SW_CLASS;
	readings->firmware = published ? T104_FIRMWARE_PUBLISHED : T104_FIRMWARE_GUIDE;
	link->channel.firmware = readings->firmware;
	if (published && (error = channel_draw_refusal(link, &answer)) != T104_OK)
		return error;
	readings->mac_on_errors = answer.authentic;
	error = channel_read_here(link, &read_tries, &answer);
	return error == T104_OK || channel_relearn_counting(link) ? T104_OK : error;
}

static enum t104_error
probe_bad_mac(struct link *link, struct t104_readings *readings)
{
	struct a03_counters *const counters = &link->channel.counters;
	const uint16_t sent = counters->sent;
	struct answer answer;
	enum t104_error error;

	counters->sent++; /* the wrong IV spoils the MAC */
	if ((error = link_send(link, &read_tries, &answer)) != T104_OK)
		return error;
	readings->bad_mac_sw = answer.sw;
	counters->sent = sent;
	readings->bad_mac_ends_channel =
	    link_send(link, &read_tries, &answer) != T104_OK || !answer.authentic;
	return T104_OK;
}

/*
 * The published code refuses its info while a channel is open, so the info shows what a reset did.
 */
static enum t104_error
probe_reset(struct link *link)
{
	struct t104_info info;
	const enum t104_error error = link_identify(link, &info);

	return error == T104_ERR_STALE_CHANNEL ? T104_OK : error;
}

enum t104_error
link_probe(struct link *link, struct t104_readings *readings)
{
	const enum t104_firmware proved = link->channel.firmware;
	enum t104_error error;

	if ((error = probe_answers(link, readings)) == T104_OK)
		error = probe_bad_mac(link, readings);
	readings->counts_bare_answers = !link->channel.skips_bare;
	/* A bare answer is good enough for a report, but must not lift rule 10. */
	link->channel.firmware = proved;
	link_drop_channel(link);
	if (error == T104_OK && link->after_reset == AFTER_RESET_UNKNOWN)
		error = probe_reset(link);
	readings->channel_outlasts_reset = link->after_reset == CHANNEL_LASTS;
	return error;
}
