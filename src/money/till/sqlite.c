/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/sqlite.h"

#include "money/till/descriptors.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

#define SQLITE_LIBRARY "libsqlite3.so.0"
#define SQLITE_SYMBOL(name) { "sqlite3_" #name, (void *)&sqlite.name },

struct sqlite_calls sqlite;

static pthread_once_t load_once = PTHREAD_ONCE_INIT;
static struct failure load_failure;
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local unsigned int depth;

void
sqlite_enter(void)
{
	if (depth++ == 0)
		(void)pthread_mutex_lock(&turn);
}

void
sqlite_leave(void)
{
	if (--depth == 0)
		(void)pthread_mutex_unlock(&turn);
}

static void
leave_in_child(void)
{
	descriptors_close_in_child();
	sqlite_leave();
}

static void
load(void)
{
	static const struct {
		const char *name;
		void *member;
	} symbols[] = { SQLITE_CALLS(SQLITE_SYMBOL) };
	void *const library = dlopen(SQLITE_LIBRARY, RTLD_NOW | RTLD_LOCAL);

	for (size_t i = 0; i < COUNT_OF(symbols); i++) {
		void *const function = library != NULL ? dlsym(library, symbols[i].name) : NULL;

		if (function == NULL) {
			(void)failure_set(&load_failure, T104_ERR_JOURNAL,
			    "a journal needs SQLite: %s", dlerror());
			return;
		}
		memcpy(symbols[i].member, (const void *)&function, sizeof(function));
	}
	if (pthread_atfork(sqlite_enter, sqlite_leave, leave_in_child) != 0)
		(void)check_result(T104_ERR_MEMORY, &load_failure);
}

bool
sqlite_load(struct failure *error)
{
	(void)pthread_once(&load_once, load);
	if (load_failure.code != T104_OK)
		*error = load_failure;
	return load_failure.code == T104_OK;
}
