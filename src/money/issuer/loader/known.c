/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/issuer/loader/known.h"

#include "common/text.h"

static const struct known_wallet wallets[] = {
	{ T104_PURSE, "the purse", { "\xF0T104P", 6 }, { "\xF0T104P\x01", 7 } },
	{ T104_VENDOR_WALLET, "the vendor's wallet", { "CWMINIEWALLET", 13 },
	    { "CWMINIEWALLET", 14 } },
};

/* By the start of their AIDs. The vendor warns of the last two on a sibling card. */
static const struct {
	const char *start, *name;
} own_parts[] = {
	{ "4B4D313034", "the T104's management applet" },
	{ "A0000000030000", "the card manager" },
	{ "A0000001510000", "the card manager" },
	{ "A0000000035350", "a security domain" },
	{ "A0000001515350", "a security domain" },
	{ "A000000151", "a part of GlobalPlatform" },
	{ "D00000000002", "a part of the card's system" },
	{ "544D43524F4F54", "a part of the card's system" },
};

const struct known_wallet *
known_wallet(const struct aid *aid)
{
	for (size_t i = 0; i < COUNT_OF(wallets); i++)
		if (aid_equals(aid, &wallets[i].package) || aid_equals(aid, &wallets[i].applet))
			return &wallets[i];
	return NULL;
}

static const char *
protected_name(const struct aid *aid)
{
	struct aid start;

	for (size_t i = 0; i < COUNT_OF(own_parts); i++)
		if (aid_parse(&start, text_of(own_parts[i].start)) && aid_starts_with(aid, &start))
			return own_parts[i].name;
	return aid_is_java_card(aid) ? "a part of Java Card" : NULL;
}

const char *
loader_name_of(const struct aid *aid)
{
	const struct known_wallet *const wallet = known_wallet(aid);

	return wallet != NULL ? wallet->name : protected_name(aid);
}

bool
known_check_unprotected(const struct aid *aid, struct failure *error)
{
	const char *const name = protected_name(aid);

	if (name != NULL)
		return failure_set(error, T104_ERR_PROTECTED_AID,
		    "%s is %s, which must stay as it is", aid_hex(aid).text, name);
	return true;
}
