/* Rule 2. The memory is the process's, so it outlasts a connection. */
#ifndef T104_ADMIN_REJECTED_H
#define T104_ADMIN_REJECTED_H

#include "card-t104/protocol/types.h"

enum t104_error rejected_check(const struct t104_identity *card, struct cursor pin);
void rejected_note(const struct t104_identity *card, struct cursor pin);
void rejected_clear(const struct t104_identity *card, struct cursor pin);

#endif
