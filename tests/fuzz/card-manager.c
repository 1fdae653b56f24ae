/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Our end of the card manager against arbitrary answers, none of which carries a MAC. */
#include "fuzz.h"
#include "globalplatform/manager.h"
#include "reader/exchange.h"

static struct cursor script;

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names. */
__typeof__(exchange_apdu) __wrap_exchange_apdu;

int
__wrap_exchange_apdu(
    sc_card_t *card, const struct command *command, unsigned int flags, struct answer *answer)
{
	struct cursor data = next_piece(&script);

	(void)card;
	(void)flags;
	REQUIRE(command->len <= COMMAND_MAX);
	*answer = (struct answer){ .len = data.left, .sw = cursor_u16(&script) };
	cursor_copy(&data, answer->data, answer->len);
	return script.failed ? SC_ERROR_CARD_REMOVED : SC_SUCCESS;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct gp_channel channel = { 0 };
	struct gp_registry registry;
	struct gp_manager manager;
	struct domain_keys keys;
	bool changed = false;

	script = cursor_over(data, size);
	if (gp_select_manager(&channel, &manager) != GP_OK || gp_initialize(&channel, 0) != GP_OK)
		return 0;
	REQUIRE(manager.aid.len >= AID_LEN_MIN);
	/* No input can know the host's challenge. The session's keys are set up all the same. */
	keys_use_test_key(&keys);
	REQUIRE(gp_try_keys(&channel, &keys) == GP_ERR_WRONG_KEYS);
	if (gp_list(&channel, &registry) != GP_OK)
		return 0;
	for (size_t i = 0; i < registry.count; i++)
		REQUIRE(registry.items[i].aid.len >= AID_LEN_MIN);
	(void)gp_replace_keys(&channel, &keys);
	(void)gp_delete_other_keys(&channel, &changed);
	return 0;
}
