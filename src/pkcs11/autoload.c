/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "pkcs11/autoload.h"

#include <dlfcn.h>
#include <stdatomic.h>
#include <stdlib.h>

typedef char *name_getter(CK_FUNCTION_LIST *module);

static CK_FUNCTION_LIST *_Atomic our_functions;
static atomic_bool autoloaded;

/*
 * p11-kit has a name only for a module that it loaded from a module file. The file itself cannot
 * tell us: GnuTLS replaces the arguments that x-init-reserved would pass to C_Initialize.
 */
static bool
named_by_p11_kit(CK_FUNCTION_LIST *functions)
{
	void *const p11_kit = dlopen("libp11-kit.so.0", RTLD_LAZY | RTLD_NOLOAD);
	name_getter *get_name;
	char *name;
	bool named;

	if (p11_kit == NULL)
		return false;
	get_name = __extension__(name_getter *) dlsym(p11_kit, "p11_kit_module_get_name");
	name = get_name != NULL ? get_name(functions) : NULL;
	named = name != NULL;
	free(name);
	(void)dlclose(p11_kit);
	return named;
}

void
autoload_note_functions(CK_FUNCTION_LIST *functions)
{
	our_functions = functions;
}

/* p11-kit initialises a module once, so a second call means that it was also loaded by its path. */
void
autoload_note_initialize(bool first)
{
	autoloaded = first && our_functions != NULL && named_by_p11_kit(our_functions);
}

bool
module_is_autoloaded(void)
{
	return autoloaded;
}
