/*
 * Learns when a reader is free of other programs' transactions. PC/SC tells that only by letting
 * SCardConnect return, which nothing can cancel, so a thread makes that call and nothing else.
 */
#ifndef READER_TRIAL_H
#define READER_TRIAL_H

#include "reader/pcsc.h"

struct trial;

enum trial_answer {
	TRIAL_PENDING,
	TRIAL_FREE,        /* also if no thread could be had to find out */
	TRIAL_OUT_OF_REACH /* the card is mute, or PC/SC denies it */
};

/* If *trial is NULL, starts one and waits that long. Any answer but TRIAL_PENDING ends it. */
enum trial_answer trial_run(
    struct trial **trial, const struct pcsc_calls *calls, const char *reader, long wait_ms);
/* Does not wait for the thread. */
void trial_drop(struct trial **trial);

#endif
