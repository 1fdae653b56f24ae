/* Cryptoki's conventions for handing back text and lists. */
#ifndef PKCS11_OUTPUT_H
#define PKCS11_OUTPUT_H

#include <p11-kit/pkcs11.h>
#include <stddef.h>

void pad_field(CK_UTF8CHAR *field, size_t size, const char *text);
/* Checks the room in *count, and sets it. */
CK_RV report_count(const void *list, CK_ULONG *count, size_t needed);

#endif
