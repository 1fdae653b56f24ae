/* One line of the companion: all that is known about a card at one moment, and a checksum. */
#ifndef ISSUER_EVENT_H
#define ISSUER_EVENT_H

#include "issuer/entry.h"

enum { EVENT_MAX = 2048 };

struct event {
	struct cursor serial; /* may be empty if the entry has a key */
	struct cursor pins[PIN_ROLE_COUNT];
	struct record_entry entry; /* its PINs are only in the cursors above */
	bool imported;             /* copied from a row, not learned from the card */
};

enum event_result {
	EVENT_WHOLE,
	EVENT_TORN,    /* its writer never finished it, and so never acted on it */
	EVENT_DAMAGED, /* it was whole once */
};

/* With its line end. A line begins with "key=KEY ", or without a key with "serial=SERIAL ". */
void event_format(struct writer *out, const struct event *event);
/* Fields of a later release are skipped. The PINs are decoded into pin_text. */
enum event_result event_parse(struct cursor line, struct writer *pin_text, struct event *event);

#endif
