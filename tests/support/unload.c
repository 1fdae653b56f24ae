/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * A thread uses the card, lets go of our code, and only then ends.
 * Usage: unload module PATH | unload driver. The driver is the one that opensc.conf names.
 */
#include <dlfcn.h>
#include <libopensc/opensc.h>
#include <p11-kit/pkcs11.h>
#include <pthread.h>
#include <stdbool.h>
#include <string.h>

static bool used;

static void *
use_module(void *path)
{
	void *const module = dlopen(path, RTLD_NOW);
	CK_FUNCTION_LIST *p11 = NULL;
	CK_TOKEN_INFO info;

	used = module != NULL &&
	    (__extension__(CK_C_GetFunctionList) dlsym(module, "C_GetFunctionList"))(&p11) ==
		CKR_OK &&
	    p11->C_Initialize(NULL) == CKR_OK && p11->C_GetTokenInfo(0, &info) == CKR_OK &&
	    p11->C_Finalize(NULL) == CKR_OK && dlclose(module) == 0;
	return NULL;
}

static int
ask_for_tries(sc_card_t *card)
{
	struct sc_pin_cmd_data question = { .cmd = SC_PIN_CMD_GET_INFO };

#ifdef HAVE_PIN_CMD_TRIES_LEFT
	return sc_pin_cmd(card, &question, NULL);
#else
	return sc_pin_cmd(card, &question);
#endif
}

/* Releasing the context closes the driver. */
static void *
use_driver(void *unused)
{
	sc_context_t *context;
	sc_card_t *card;

	(void)unused;
	used = sc_establish_context(&context, "opensc-tool") == SC_SUCCESS &&
	    sc_connect_card(sc_ctx_get_reader(context, 0), &card) == SC_SUCCESS &&
	    ask_for_tries(card) == SC_SUCCESS && sc_disconnect_card(card) == SC_SUCCESS &&
	    sc_release_context(context) == SC_SUCCESS;
	return NULL;
}

int
main(int argc, char **argv)
{
	const bool module = argc == 3 && strcmp(argv[1], "module") == 0;
	pthread_t thread;

	if (pthread_create(&thread, NULL, module ? use_module : use_driver, argv[argc - 1]) != 0 ||
	    pthread_join(thread, NULL) != 0)
		return 2;
	return used ? 0 : 1;
}
