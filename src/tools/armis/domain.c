/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "tools/armis/domain.h"

enum { FOR_PERSONALIZATION = 0x20 };

static const struct status_text domain_texts[] = {
	{ 0x6300, "the security domain did not accept our cryptogram" },
	{ 0x6700, "the security domain refused the length" },
	{ 0x6982, "the security domain refused the MAC or the security level, or is locked" },
	{ 0x6983, "the security domain is locked after too many failures" },
	{ 0x6985, "the security domain does not allow this now" },
	{ 0x6A80, "the security domain refused the data" },
	{ 0x6A86, "the security domain refused the security level or the block number" },
	{ 0x6A88,
	    "the security domain has no such key version, or the applet is not one of its own" },
	{ 0x6D00, "the security domain does not know the instruction" },
	{ 0x6E00, "the security domain does not know the class" },
	{ 0 },
};

static enum outcome
check(struct cli *cli, const struct domain *domain, enum gp_error error)
{
	switch (error) {
	case GP_OK:
		return DONE;
	case GP_ERR_OPENSC:
		return cli_check_opensc(cli, domain->channel.opensc_error);
	case GP_ERR_REFUSED:
		return cli_check_status(cli, domain_texts, domain->channel.sw);
	case GP_ERR_BAD_MAC:
		return cli_fail(
		    cli, REFUSED, "bad-mac", NULL, "the card's answer has a wrong MAC or padding");
	case GP_ERR_WRONG_KEYS:
		return cli_fail(cli, REFUSED, "wrong-keys",
		    "Check the keys before you try again: a security domain locks after a few failures.",
		    "the card's cryptogram is wrong, so these are not its keys");
	default:
		return cli_fail(cli, REFUSED, "not-scp03", NULL,
		    "the security domain does not speak SCP03 with 8-byte MACs");
	}
}

static enum gp_error
authenticate(struct domain *domain)
{
	struct gp_channel *const channel = &domain->channel;
	enum gp_error error;

	if ((error = gp_initialize(channel, domain->key_version)) != GP_OK)
		return error;
	if (channel->protocol != GP_SCP03)
		return GP_ERR_PROTOCOL;
	if ((error = gp_try_keys(channel, &domain->keys)) != GP_OK)
		return error;
	if (domain->level == 0)
		domain->level =
		    GP_C_MAC | GP_C_ENC | (channel->secures_answers ? GP_R_MAC | GP_R_ENC : 0);
	return gp_authenticate(channel, domain->level);
}

enum outcome
domain_open(struct cli *cli, struct domain *domain)
{
	struct answer answer;
	const int error = applet_select(cli->card, aid_cursor(&domain->aid), &answer);

	if (error == SC_ERROR_INVALID_CARD)
		return cli_fail(cli, REFUSED, "no-domain", "Give its AID with --domain-aid.",
		    "the card has no security domain with that AID (%04X)", answer.sw);
	if (error != SC_SUCCESS)
		return cli_check_opensc(cli, error);
	domain->channel.card = cli->card;
	domain->storing = false;
	return check(cli, domain, authenticate(domain));
}

static enum outcome
start_storing(struct cli *cli, struct domain *domain)
{
	uint8_t buffer[AID_LEN_MAX + 6];
	struct writer data = writer_over(buffer, sizeof(buffer));
	struct command install = { 0, GP_INSTALL, FOR_PERSONALIZATION, 0, buffer,
		.le = ANSWER_MAX };
	struct answer answer;

	/* Of its six length-prefixed fields, only the third is used. */
	writer_big_endian(&data, domain->applet.len, 3);
	writer_bytes(&data, domain->applet.bytes, domain->applet.len);
	writer_big_endian(&data, 0, 3);
	domain->next_block = 0;
	install.len = data.len;
	return check(cli, domain, gp_demand(&domain->channel, install, &answer));
}

enum outcome
domain_store(struct cli *cli, struct domain *domain, uint8_t flags, struct cursor body,
    struct answer *answer)
{
	struct command store = { 0, GP_STORE_DATA, flags, 0, body.next, body.left, ANSWER_MAX };
	enum outcome outcome;

	if (!domain->storing && (outcome = start_storing(cli, domain)) != DONE)
		return outcome;
	store.p2 = domain->next_block++;
	if (store.p2 == UINT8_MAX)
		store.p1 |= STORE_LAST;
	outcome = check(cli, domain, gp_exchange(&domain->channel, store, answer));
	domain->storing = (store.p1 & STORE_LAST) == 0 && answer->sw == SW_OK;
	return outcome;
}
