/*
 * The module is a guest in a program that got it from p11-kit's list of registered modules, and may
 * never have heard of the card.
 */
#ifndef PKCS11_AUTOLOAD_H
#define PKCS11_AUTOLOAD_H

#include <p11-kit/pkcs11.h>
#include <stdbool.h>

/* p11-kit knows a module by the function list that it was given. */
void autoload_note_functions(CK_FUNCTION_LIST *functions);
/* Takes note of a C_Initialize. First is false if the module was initialised already. */
void autoload_note_initialize(bool first);
bool module_is_autoloaded(void);

#endif
