/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "tools/ton/applet.h"

#include "common/text.h"
#include "reader/exchange.h"

#define AID text_of("112233445566")

enum { CLA_TON = 0xB0, SW_NO_ED25519 = 0x6F02, SW_NO_SERIAL = 0xA001 };

enum instruction {
	INS_FINISH = 0x90,
	INS_SET_PASSWORD = 0x91,
	INS_VERIFY_PASSWORD = 0x92,
	INS_PASSWORD_HASH = 0x93,
	INS_SET_SECRET = 0x94,
	INS_SECRET_HASH = 0x95,
	INS_SET_SERIAL = 0x96,
	INS_STATE = 0xC1,
	INS_SERIAL = 0xC2,
};

const struct status_text ton_status_texts[] = {
	{ 0x4F01, "personalisation is incomplete: the serial, password or secret is not set" },
	{ 0x5F00, "wrong password; the 20th blocks the card for ever" },
	{ 0x5F01, "wrong password, and the card is now blocked for ever" },
	{ 0x6700, "the card refused the length" },
	{ 0x6D00, "the card does not allow this command in its present state" },
	{ 0x6E00, "the card refused the class; another applet may be selected" },
	{ SW_NO_ED25519,
	    "the applet cannot be selected, because the card cannot switch to ed25519" },
	{ SW_NO_SERIAL, "the serial number is not set" },
	{ 0xA002, "a byte of the serial number is above 9" },
	{ 0 },
};

const char *
ton_state_name(uint8_t state)
{
	switch (state) {
	case TON_FACTORY:
		return "factory";
	case TON_AWAITING_ACTIVATION:
		return "awaiting-activation";
	case TON_WORKING:
		return "working";
	case TON_DELETING_KEY:
		return "deleting-key";
	case TON_BLOCKED:
		return "blocked";
	default:
		return NULL;
	}
}

/* The card holds the values 0 to 9, not their characters. */
static bool
decode_serial(struct cursor answer, char serial[TON_SERIAL_LEN + 1])
{
	bool digits = true;

	for (size_t i = 0; i < TON_SERIAL_LEN; i++) {
		const uint8_t digit = cursor_u8(&answer);

		digits = digits && digit <= 9;
		serial[i] = (char)('0' + digit % 10);
	}
	serial[TON_SERIAL_LEN] = '\0';
	return digits && cursor_finished(&answer);
}

/* Two digits to a byte make a serial that prints as its digits. */
static int
note_serial(sc_card_t *card)
{
	const struct command read = { CLA_TON, INS_SERIAL, .le = TON_SERIAL_LEN };
	char serial[TON_SERIAL_LEN + 1];
	struct answer answer;
	const int error = exchange_ask(card, &read, &answer);

	if (error == SC_SUCCESS && decode_serial(answer_cursor(&answer), serial))
		(void)text_to_bytes(
		    text_of(serial), card->serialnr.value, SC_MAX_SERIALNR, &card->serialnr.len);
	return error;
}

/* The proof of the applet is that it names one of its states. */
static int
recognize(sc_card_t *card)
{
	const struct command read = { CLA_TON, INS_STATE, .le = 1 };
	struct answer answer;
	int error = applet_select(card, AID, &answer);

	/* That is a TON card with a fault, which the first command will name. */
	if (answer.sw == SW_NO_ED25519)
		return SC_SUCCESS;
	if (error != SC_SUCCESS || (error = exchange_ask(card, &read, &answer)) != SC_SUCCESS)
		return error;
	if (answer.sw != SW_OK || answer.len != 1 || ton_state_name(answer.data[0]) == NULL)
		return SC_ERROR_INVALID_CARD;
	return note_serial(card);
}

static int
init(sc_card_t *card)
{
	return applet_recognize(card, recognize);
}

struct sc_card_driver *
ton_driver(const struct cli *cli)
{
	static struct sc_card_operations operations = { .init = init };
	static struct sc_card_driver driver = { "TON Wallet", "ton", .ops = &operations };

	(void)cli;
	return &driver;
}

static enum outcome
exchange(struct cli *cli, const struct command *command, struct answer *answer)
{
	const unsigned int flags = command->le > 0 ? EXCHANGE_READ : 0;
	enum outcome outcome =
	    cli_check_opensc(cli, exchange_apdu(cli->card, command, flags, answer));

	if (outcome == DONE &&
	    (outcome = cli_check_status(cli, ton_status_texts, answer->sw)) == DONE &&
	    answer->len != command->le)
		return cli_fail_bad_answer(cli);
	return outcome;
}

static enum outcome
read_exactly(struct cli *cli, enum instruction ins, uint8_t *out, size_t len)
{
	const struct command read = { CLA_TON, (uint8_t)ins, .le = len };
	struct answer answer;
	const enum outcome outcome = exchange(cli, &read, &answer);
	struct cursor data = answer_cursor(&answer);

	cursor_copy(&data, out, len);
	return outcome;
}

static enum outcome
send_data(struct cli *cli, enum instruction ins, const uint8_t *data, size_t len)
{
	const struct command command = { CLA_TON, (uint8_t)ins, .data = data, .len = len };
	struct answer answer;

	return exchange(cli, &command, &answer);
}

static enum outcome
read_serial(struct cli *cli, char serial[TON_SERIAL_LEN + 1])
{
	const struct command read = { CLA_TON, INS_SERIAL, .le = TON_SERIAL_LEN };
	struct answer answer;
	enum outcome outcome = cli_check_opensc(cli, exchange_ask(cli->card, &read, &answer));

	if (outcome != DONE || answer.sw == SW_NO_SERIAL)
		return outcome;
	if ((outcome = cli_check_status(cli, ton_status_texts, answer.sw)) != DONE)
		return outcome;
	return decode_serial(answer_cursor(&answer), serial) ? DONE : cli_fail_bad_answer(cli);
}

enum outcome
ton_read_status(struct cli *cli, struct ton_status *status)
{
	struct answer answer;
	const int error = applet_select(cli->card, AID, &answer);
	enum outcome outcome = error == SC_ERROR_INVALID_CARD ?
	    cli_check_status(cli, ton_status_texts, answer.sw) :
	    cli_check_opensc(cli, error);

	*status = (struct ton_status){ 0 };
	if (outcome != DONE ||
	    (outcome = read_exactly(cli, INS_STATE, &status->state, 1)) != DONE ||
	    (outcome = read_serial(cli, status->serial)) != DONE)
		return outcome;
	if (ton_state_name(status->state) == NULL)
		return cli_fail_bad_answer(cli);
	status->has_hashes =
	    status->state == TON_FACTORY || status->state == TON_AWAITING_ACTIVATION;
	if (status->has_hashes &&
	    (outcome = read_exactly(cli, INS_SECRET_HASH, status->secret_hash, SHA256_LEN)) == DONE)
		outcome = read_exactly(cli, INS_PASSWORD_HASH, status->password_hash, SHA256_LEN);
	return outcome;
}

enum outcome
ton_write_serial(struct cli *cli, const char serial[TON_SERIAL_LEN + 1])
{
	uint8_t digits[TON_SERIAL_LEN];

	for (size_t i = 0; i < TON_SERIAL_LEN; i++)
		digits[i] = (uint8_t)(serial[i] - '0');
	return send_data(cli, INS_SET_SERIAL, digits, sizeof(digits));
}

enum outcome
ton_write_secrets(struct cli *cli, const struct ton_secrets *secrets)
{
	enum outcome outcome;

	if ((outcome = ton_write_serial(cli, secrets->serial)) == DONE &&
	    (outcome = send_data(
		 cli, INS_SET_PASSWORD, secrets->encrypted_password, TON_PASSWORD_LEN)) == DONE)
		outcome = send_data(cli, INS_SET_SECRET, secrets->encrypted_secret, TON_SECRET_LEN);
	return outcome;
}

enum outcome
ton_finish(struct cli *cli)
{
	return send_data(cli, INS_FINISH, NULL, 0);
}

enum outcome
ton_verify_password(struct cli *cli, const struct ton_secrets *secrets)
{
	uint8_t buffer[TON_PASSWORD_LEN + AES_BLOCK_LEN];
	struct writer data = writer_over(buffer, sizeof(buffer));
	enum outcome outcome;

	writer_bytes(&data, secrets->password, TON_PASSWORD_LEN);
	writer_bytes(&data, secrets->iv, AES_BLOCK_LEN);
	outcome = send_data(cli, INS_VERIFY_PASSWORD, buffer, data.len);
	crypto_wipe(buffer, sizeof(buffer));
	return outcome;
}
