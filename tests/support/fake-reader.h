/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * A reader inside the process, for fuzzing and for failing allocations. libopensc is real; only its
 * list of readers is replaced. Link with $(fake_reader_ldflags).
 */
#ifndef TESTS_FAKE_READER_H
#define TESTS_FAKE_READER_H

#include "reader/opensc.h"

/* The program defines this. It returns an OpenSC error code. */
int fake_reader_transmit(struct cursor command, struct writer *reply);
void fake_reader_reset(void);

#endif
