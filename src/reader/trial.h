/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * A trial connection: it connects to a card and lets go at once. That makes pcscd power a mute card
 * again, shows whether PC/SC denies the card, and ends only when no other program holds the reader.
 */
#ifndef READER_TRIAL_H
#define READER_TRIAL_H

#include "reader/pcsc.h"

struct trial;

enum trial_result { TRIAL_PENDING, TRIAL_FREE, TRIAL_MUTE, TRIAL_DENIED };

/* Makes one on this thread. Nothing can cancel its wait for another program's transaction. */
enum trial_result trial_connect(const struct pcsc_calls *calls, const char *reader);
/*
 * Makes one on a thread of its own, and waits that long for it. After TRIAL_PENDING, a call with
 * the same *trial asks for the result without waiting. If no thread can be had, gives TRIAL_FREE.
 */
enum trial_result trial_in_background(
    struct trial **trial, const struct pcsc_calls *calls, const char *reader, long wait_ms);
/* Gives up a pending trial, if there is one. It does not wait for the thread. */
void trial_drop(struct trial **trial);

#endif
