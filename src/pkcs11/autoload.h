/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Tells whether the module was autoloaded: a program that loads all of p11-kit's registered modules
 * may never have heard of the card, and must not be made to pay for it.
 */
#ifndef PKCS11_AUTOLOAD_H
#define PKCS11_AUTOLOAD_H

#include <p11-kit/pkcs11.h>
#include <stdbool.h>

/* Notes the function list that we handed out, by which p11-kit knows a module. */
void autoload_note_functions(CK_FUNCTION_LIST *functions);
/* Notes a C_Initialize. First is false if the module was initialised already. */
void autoload_note_initialize(bool first);
bool module_is_autoloaded(void);

#endif
