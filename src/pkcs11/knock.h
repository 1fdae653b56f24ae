/*
 * Learns when a reader is free of other programs' transactions. PC/SC tells that only by letting
 * SCardConnect return, which nothing can cancel, so a thread makes that call and nothing else.
 */
#ifndef PKCS11_KNOCK_H
#define PKCS11_KNOCK_H

#include "pkcs11/pcsc.h"

struct knock;

enum knock_answer {
	KNOCK_PENDING,
	KNOCK_FREE,        /* also if no thread could be had to find out */
	KNOCK_OUT_OF_REACH /* the card is mute, or PC/SC denies it */
};

/* If *knock is NULL, starts one and waits that long. Any answer but KNOCK_PENDING ends it. */
enum knock_answer knock_on(
    struct knock **knock, const struct pcsc_calls *calls, const char *reader, long wait_ms);
/* Does not wait for the thread. */
void knock_drop(struct knock **knock);

#endif
