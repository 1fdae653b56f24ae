/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* ton-tool's and armis-tool's commands against arbitrary answers, also under a good SCP03 MAC. */
#include "../support/fake-reader.h"
#include "fuzz.h"
#include "sim/cards/card.h"
#include "tools/armis/manager.h"
#include "tools/ton/applet.h"

#include <string.h>

static struct cursor script;
static struct card card;

static bool
answer_from_input(struct writer *reply)
{
	struct cursor answer;

	if (cursor_u8(&script) % 2 == 0)
		return false;
	answer = next_piece(&script);
	writer_bytes(
	    reply, answer.next, answer.left > ARMIS_BODY_MAX ? ARMIS_BODY_MAX : answer.left);
	return true;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names. */
__typeof__(armis_nested_command) __real_armis_nested_command, __wrap_armis_nested_command;

uint16_t
__wrap_armis_nested_command(struct armis_card *armis, struct cursor body, struct writer *reply)
{
	return answer_from_input(reply) ? ISO_OK : __real_armis_nested_command(armis, body, reply);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

void
fake_reader_reset(void)
{
	card_power_off(&card);
}

int
fake_reader_transmit(struct cursor command, struct writer *reply)
{
	if (!answer_from_input(reply))
		card_process(&card, command, reply);
	return SC_SUCCESS;
}

static void
talk_to_armis(struct cli *cli)
{
	struct domain domain = { .keys.len = AES_BLOCK_LEN };
	uint8_t buffers[2][CERTIFICATE_MAX];
	struct writer point = writer_over(buffers[0], POINT_MAX);
	struct writer der = writer_over(buffers[1], CERTIFICATE_MAX);

	REQUIRE(card_create(&card, KIND_ARMIS, WALLET_ABSENT));
	/* The keys and the domain's AID are zeros on both sides. */
	domain.aid.len = card.armis.domain_aid.len = AID_MIN;
	domain.applet.len = card.armis.applet_aid.len = AID_MIN;
	crypto_wipe(card.armis.domain_aid.data, AID_MAX);
	crypto_wipe(card.armis.enc.data, SCP03_KEY_MAX);
	crypto_wipe(card.armis.mac.data, SCP03_KEY_MAX);
	memcpy(domain.applet.bytes, card.armis.applet_aid.data, AID_MIN);
	if (domain_open(cli, &domain) != DONE)
		return;
	(void)manager_generate(cli, &domain, &point);
	(void)manager_read_certificate(cli, &domain, &der);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const struct cli_program program;
	struct cli cli = { .program = &program, .result = json_object() };
	struct ton_status status;

	script = cursor_over(data, size);
	REQUIRE(card_create(&card, KIND_TON, WALLET_ABSENT));
	REQUIRE(opensc_open("fuzz", ton_driver(&cli), &cli.context) == SC_SUCCESS);
	if (sc_connect_card(sc_ctx_get_reader(cli.context, 0), &cli.card) == SC_SUCCESS) {
		if (ton_read_status(&cli, &status) == DONE)
			REQUIRE(status.serial[0] == '\0' || text_is_digits(text_of(status.serial)));
		talk_to_armis(&cli);
	}
	cli_disconnect(&cli);
	json_decref(cli.error.owner);
	json_decref(cli.result);
	return 0;
}
