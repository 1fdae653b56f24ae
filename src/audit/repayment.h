/* The id under which the desk gives back a payment with a load: "refund-SERIAL-COUNTER". */
#ifndef AUDIT_REPAYMENT_H
#define AUDIT_REPAYMENT_H

#include "card-t104/protocol/money.h"

struct repayment_id {
	char text[sizeof("refund--4294967295") + T104_SERIAL_LEN];
};

struct repayment_id repayment_id_of(const char *serial, uint32_t counter);
/* Reads the card and the counter from such an id. False for any other id. */
bool repayment_id_parse(const char *id, char serial[T104_SERIAL_LEN + 1], uint32_t *counter);

#endif
