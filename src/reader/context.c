/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Creating an OpenSC context that shares no card driver with any other.
 *
 * OpenSC's built-in drivers are static, and hold the ATR maps that card_atr settings make. Each
 * context that loads a driver wipes its map, when it is created and again when it is released,
 * which would rob an opensc-pkcs11.so in the same process. No parameter turns the loading off, but
 * it stops when the context's table of drivers is full, and the first thing that OpenSC does with
 * a new context is to ask us for its mutex. So we fill the table then, with stand-ins.
 *
 * Nor does a parameter turn off the first search for readers. But OpenSC locks that mutex around
 * it, and finds none while its PC/SC driver's state is missing. So we can hide the state then.
 */
#include "reader/opensc.h"

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

/* They collect the card_atr settings that name no driver or ours, so force_protocol still works. */
enum { STAND_IN_DEFAULT, STAND_IN_OURS, STAND_INS };

struct creation {
	sc_thread_context_t hooks; /* first, so that the context's pointer to it leads here */
	struct sc_card_driver stand_ins[STAND_INS];
	void *reader_state;
};

static int
fill_driver_table(void **mutex)
{
	sc_context_t *const context = (void *)((char *)mutex - offsetof(sc_context_t, mutex));
	struct creation *const creation = (struct creation *)context->thread_ctx;

	for (size_t i = 0; i < SC_MAX_CARD_DRIVERS - 1; i++)
		context->card_drivers[i] = &creation->stand_ins[i % STAND_INS];
	*mutex = context;
	/* Later mutexes belong to cards. */
	creation->hooks.create_mutex = NULL;
	return SC_SUCCESS;
}

/* Hides the state when OpenSC locks the mutex, and puts it back when OpenSC unlocks it. */
static int
swap_reader_state(void *mutex)
{
	sc_context_t *const context = mutex;
	struct creation *const creation = (struct creation *)context->thread_ctx;
	void *const state = context->reader_drv_data;

	context->reader_drv_data = creation->reader_state;
	creation->reader_state = state;
	return SC_SUCCESS;
}

static int
free_stand_ins(void *stand_ins)
{
	free(stand_ins);
	return SC_SUCCESS;
}

/*
 * Stand-ins that hold settings must last as long as the context. They take the place of its mutex,
 * which OpenSC destroys after it has freed their maps.
 */
static bool
keep_stand_ins(sc_context_t *context, const struct creation *creation)
{
	static sc_thread_context_t hooks = { .destroy_mutex = free_stand_ins };
	const struct sc_card_driver *const stand_ins = creation->stand_ins;
	struct sc_card_driver *kept;

	context->mutex = NULL;
	if (stand_ins[STAND_IN_DEFAULT].natrs == 0 && stand_ins[STAND_IN_OURS].natrs == 0) {
		memset(context->card_drivers, 0, sizeof(context->card_drivers));
		context->thread_ctx = NULL;
		return true;
	}
	if ((kept = malloc(sizeof(creation->stand_ins))) == NULL)
		return false;
	memcpy(kept, creation->stand_ins, sizeof(creation->stand_ins));
	for (size_t i = 0; i < SC_MAX_CARD_DRIVERS; i++)
		context->card_drivers[i] = i < STAND_INS ? &kept[i] : NULL;
	context->mutex = kept;
	context->thread_ctx = &hooks;
	return true;
}

static int
create(const char *application, struct sc_card_driver *driver, bool with_readers,
    sc_context_t **context)
{
	struct creation creation = {
		.hooks.create_mutex = fill_driver_table,
		.stand_ins[STAND_IN_DEFAULT].short_name = "default",
	};
	sc_context_param_t parameters = { .app_name = application };
	int error;

	*context = NULL;
	if (strcmp(sc_get_version(), OPENSC_BUILT_FOR) != 0)
		return SC_ERROR_CANNOT_LOAD_MODULE;
	if (!opensc_has_secure_messaging())
		return SC_ERROR_NOT_SUPPORTED;
	if (driver == NULL)
		return sc_context_create(context, &parameters);
	creation.stand_ins[STAND_IN_OURS].short_name = driver->short_name;
	if (!with_readers)
		creation.hooks.lock_mutex = creation.hooks.unlock_mutex = swap_reader_state;
	parameters.thread_ctx = &creation.hooks;
	if ((error = sc_context_create(context, &parameters)) != SC_SUCCESS)
		return error;
	if (!keep_stand_ins(*context, &creation)) {
		(void)sc_release_context(*context);
		*context = NULL;
		return SC_ERROR_OUT_OF_MEMORY;
	}
	(*context)->forced_driver = driver;
	return SC_SUCCESS;
}

int
opensc_open(const char *application, struct sc_card_driver *driver, sc_context_t **context)
{
	return create(application, driver, true, context);
}

int
opensc_open_bare(const char *application, struct sc_card_driver *driver, sc_context_t **context)
{
	return create(application, driver, false, context);
}
