/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The card manager's lines in a card file. A file without them has a new card manager. */
#ifndef SIM_MANAGER_FILE_H
#define SIM_MANAGER_FILE_H

#include "sim/cards/manager-state.h"

void manager_file_write(struct writer *out, const struct card_manager *manager);
/* False if the line is not one of these, or has a bad value. */
bool manager_file_read(struct cursor name, struct cursor value, struct card_manager *manager);

#endif
