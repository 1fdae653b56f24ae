/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* opensc.conf, read so that nothing in it is lost without a word. */
#ifndef READER_CONF_H
#define READER_CONF_H

#include "reader/conf-syntax.h"
#include "reader/opensc.h"

#include <limits.h>

enum { CONF_FAULT_MAX = PATH_MAX + 256 };

/* The name of the file that OpenSC read for this context, or tried to read. */
const char *conf_path(const sc_context_t *context);
/*
 * Reads that file afresh; the caller frees it with scconf_free. No file at the default place counts
 * as an empty one. On NULL, the fault names the file and the cause. The driver's own card_driver
 * blocks are held to a stricter standard than the rest.
 */
scconf_context *conf_read(
    const sc_context_t *context, const struct conf_block *block, char fault[CONF_FAULT_MAX]);
/* Gives the value of a setting in an application's blocks for that driver, or NULL. */
const char *conf_find(const scconf_context *conf, const char *application,
    const struct conf_block *block, const char *name);
/* Writes the names in the driver's blocks that are none of its settings, with commas between. */
void conf_list_ignored(
    const scconf_context *conf, const struct conf_block *block, struct writer *names);

#endif
