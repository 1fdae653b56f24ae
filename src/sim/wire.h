/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The messages between the reader driver inside pcscd and t104-sim, over a SEQPACKET socket. */
#ifndef SIM_WIRE_H
#define SIM_WIRE_H

#include <stdint.h>

#define WIRE_SOCKET_VARIABLE "T104_SIM_READER_SOCKET"

enum { WIRE_READERS_MAX = 16 /* pcscd's limit */, WIRE_DATA_MAX = 512 };

enum wire_request {
	WIRE_PRESENCE,
	WIRE_POWER_UP, /* or a reset; the reply holds the ATR */
	WIRE_POWER_DOWN,
	WIRE_TRANSMIT,
	/* On a connection of its own: pcscd has taken in this generation, wake it at the next. */
	WIRE_WATCH,
};

enum wire_status { WIRE_OK, WIRE_NO_CARD, WIRE_NO_ANSWER, WIRE_NO_READER };

struct wire_message {
	uint8_t code; /* a request, or the status in its reply */
	uint8_t reader;
	uint16_t len;
	uint32_t generation; /* goes up whenever a card comes or goes */
	uint8_t data[WIRE_DATA_MAX];
};

#endif
