/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The mistakes in opensc.conf that OpenSC's parser passes over. */
#ifndef READER_CONF_SYNTAX_H
#define READER_CONF_SYNTAX_H

#include "common/cursor.h"

struct conf_setting {
	const char *name;
	bool is_whole_path;
};

/* The settings of a driver's card_driver block. Each may come once, with one value. */
struct conf_block {
	const char *driver;
	const struct conf_setting *settings; /* at most 32, and then an empty one */
};

/* Looks for mistakes that could lose one of these settings. False, with the reason, for one. */
bool conf_check_syntax(struct cursor text, const struct conf_block *block, struct writer *why);

#endif
