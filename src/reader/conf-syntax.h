/* The mistakes in opensc.conf that OpenSC's parser passes over. */
#ifndef READER_CONF_SYNTAX_H
#define READER_CONF_SYNTAX_H

#include "common/cursor.h"

/*
 * Looks for mistakes that could lose a setting of this driver's. False, with the reason, for one.
 */
bool conf_check_syntax(struct cursor text, const char *driver, struct writer *why);

#endif
