/* Writing the purse's key files. The driver reads them. */
#ifndef ISSUER_KEY_FILE_H
#define ISSUER_KEY_FILE_H

#include "card-t104/protocol/keys.h"
#include "till/failure.h"

/* With mode 0600, and never over a file that exists. */
bool key_file_create(const char *path, const struct t104_keys *keys, struct failure *error);
/* Afterwards the file and the keys both have all the revoked tills that either had. */
bool key_file_add_revoked(const char *path, struct t104_keys *keys, struct failure *error);

#endif
