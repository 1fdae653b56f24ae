/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A sale as one line of text, which is how the module is given it. */
#ifndef TILL_REQUEST_H
#define TILL_REQUEST_H

#include "money/till/files.h"

/*
 * Reads "5" or "2.50 ID" into a transfer whose kind is set. Without an amount, the text is the id
 * alone. The keys must have been read.
 */
error_code request_parse(const struct till_files *files, struct cursor text, bool with_amount,
    struct t104_transfer *transfer);

#endif
