/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* From the command line to a card and the settings of its security domain. */
#include "common/fields.h"
#include "common/file.h"
#include "common/text.h"
#include "tools/armis/tool.h"

#include <stdlib.h>

#define DEFAULT_DOMAIN_AID "D233000000444F4D"
#define DEFAULT_APPLET_AID "4D616E61676572417070"

static const char *const key_variables[KEY_FIELDS] = { "ARMIS_ENC_KEY", "ARMIS_MAC_KEY",
	"ARMIS_MASTER_KEY" };

/* OpenSC gives a driver's init no argument of ours. */
static struct aid applet_to_find;

static int
recognize(sc_card_t *card)
{
	return manager_recognize(card, &applet_to_find);
}

static int
init(sc_card_t *card)
{
	return applet_recognize(card, recognize);
}

struct sc_card_driver *
armis_driver(const struct cli *cli)
{
	static struct sc_card_operations operations = { .init = init };
	static struct sc_card_driver driver = { "ARMIS manager", "armis", .ops = &operations };

	(void)cli;
	return &driver;
}

static struct cursor
key_variable(size_t field)
{
	const char *const value =
	    key_variables[field] != NULL ? getenv(key_variables[field]) : NULL;

	return text_of(value != NULL ? value : "");
}

bool
keys_given(const struct cli *cli)
{
	for (size_t i = 0; i < KEY_FIELDS; i++)
		if (key_variable(i).left > 0)
			return true;
	return cli->values[OPTION_KEYS] != NULL;
}

enum outcome
need_keys(struct cli *cli)
{
	if (keys_given(cli))
		return DONE;
	return cli_fail(cli, USAGE, "no-keys",
	    "Use --keys FILE, ARMIS_MASTER_KEY, or ARMIS_ENC_KEY and ARMIS_MAC_KEY.",
	    "the keys of the security domain are needed");
}

static enum outcome
load_keys(struct cli *cli, struct domain_keys *keys)
{
	const char *const path = cli->values[OPTION_KEYS];
	struct cursor values[KEY_FIELDS];
	char reason[128] = "";
	struct writer why = writer_over(reason, sizeof(reason));
	struct secret *text = NULL;
	bool ok;

	if (path != NULL) {
		const int error = file_read_text(path, FIELDS_FILE_MAX, &text);

		if (text == NULL)
			return cli_fail_file(cli, path, error);
		ok = keys_parse(cursor_over(text->data, text->len), keys, &why);
		secret_free(&text);
	} else {
		for (size_t i = 0; i < KEY_FIELDS; i++)
			values[i] = key_variable(i);
		ok = keys_take(values, keys, &why);
	}
	return ok ? DONE :
		    cli_fail(cli, REFUSED, "bad-keys", NULL, "%s: %s",
			path != NULL ? path : "the environment", reason);
}

static bool
take_aid(const char *given, const char *fallback, struct aid *aid)
{
	return aid_parse(aid, text_of(given != NULL ? given : fallback));
}

static bool
take_byte(const char *given, uint8_t *byte)
{
	const struct cursor text = text_of(given != NULL ? given : "00");
	uint64_t digit = 0;

	if (text.left != 1 || !text_to_number(text, 9, &digit))
		return text_to_exact_bytes(text, byte, 1);
	*byte = (uint8_t)digit;
	return true;
}

static enum outcome
read_options(struct cli *cli, struct domain *domain)
{
	const char *const *const values = cli->values;

	if (!take_aid(values[OPTION_DOMAIN_AID], DEFAULT_DOMAIN_AID, &domain->aid) ||
	    !take_aid(values[OPTION_APPLET_AID], DEFAULT_APPLET_AID, &domain->applet))
		return cli_fail(cli, USAGE, "bad-aid", NULL, "an AID is 5 to 16 bytes in hex");
	if (!take_byte(values[OPTION_KEY_VERSION], &domain->key_version))
		return cli_fail(cli, USAGE, "usage", NULL, "--key-version is one byte in hex");
	if (values[OPTION_LEVEL] != NULL &&
	    (!take_byte(values[OPTION_LEVEL], &domain->level) ||
		(domain->level != 0x01 && domain->level != 0x03 && domain->level != 0x33)))
		return cli_fail(cli, USAGE, "usage", NULL, "--level is 01, 03 or 33");
	applet_to_find = domain->applet;
	return keys_given(cli) ? load_keys(cli, &domain->keys) : DONE;
}

enum outcome
with_domain(struct cli *cli, const char *question,
    enum outcome (*body)(struct cli *cli, struct domain *domain, void *context), void *context)
{
	struct secret *memory = secret_new(sizeof(struct domain));
	struct domain *domain;
	enum outcome outcome;

	if (memory == NULL)
		return cli_check_opensc(cli, SC_ERROR_OUT_OF_MEMORY);
	domain = (void *)memory->data;
	if ((outcome = read_options(cli, domain)) == DONE && (outcome = cli_connect(cli)) == DONE &&
	    (question == NULL || (outcome = cli_confirm(cli, question)) == DONE) &&
	    (outcome = cli_check_opensc(cli, sc_lock(cli->card))) == DONE) {
		if (keys_given(cli) && (outcome = domain_open(cli, domain)) == DONE)
			outcome = body(cli, domain, context);
		(void)sc_unlock(cli->card);
	}
	secret_free(&memory);
	return outcome;
}
