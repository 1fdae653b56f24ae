/* The mistakes in opensc.conf that OpenSC's parser passes over. */
#ifndef READER_CONF_SYNTAX_H
#define READER_CONF_SYNTAX_H

#include "common/cursor.h"

/* False, with the reason, if a setting in a card_driver block of this driver could be lost. */
bool conf_check_syntax(struct cursor text, const char *driver, struct writer *why);

#endif
