/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The two entry points by which OpenSC loads card-t104.so. */
#include "card-t104/t104.h"

void *sc_module_init(const char *name);
const char *sc_driver_version(void);

void *
sc_module_init(const char *name)
{
	(void)name;
	return __extension__(void *) t104_driver;
}

const char *
sc_driver_version(void)
{
	return OPENSC_BUILT_FOR;
}
