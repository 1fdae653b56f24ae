/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The management applet's commands and status words. See docs/protocol.md. */
#ifndef T104_PROTOCOL_COMMANDS_H
#define T104_PROTOCOL_COMMANDS_H

#include "reader/opensc.h"

enum { CLA_ENVELOPED = 0x84, CLA_PLAIN = 0x88 };

enum instruction {
	INS_CLEANUP = 0x0E,
	INS_LOGIN = 0x82,
	INS_OPEN_CHANNEL = 0x88,
	INS_SELECT = 0xA4,
	INS_READ = 0xB2,
	INS_UPDATE = 0xD2,
	INS_LOGOUT = 0xFE,
};

enum {
	READ_INFO = 0,
	READ_OCCUPANCY = 1,
	READ_CONTAINER = 2,
	READ_NOTHING = 3,
	READ_TRIES = 4,
	READ_TIMEOUT = 5
};
enum { UPDATE_WALLET_ACCESS = 0, UPDATE_PIN = 1, UPDATE_TIMEOUT = 2 };
enum { ROLE_NONE = 0x00, ROLE_ADMIN = 0x01, LOGIN_WHOAMI = 0xFF };

enum {
	SW_SECURITY = 0x6982,
	SW_PARAMETERS = 0x6A86,
	SW_INSTRUCTION = 0x6D00,
	SW_CLASS = 0x6E00,
	SW_ROLE = 0x6FA1,
	SW_NO_CHANNEL = 0x6FCC,
	SW_ENVELOPE = 0x6FCD,
};

static const uint8_t management_aid[] = { 0x4B, 0x4D, 0x31, 0x30, 0x34, 0x00 };
static const struct command select_management = { 0, INS_SELECT, 0x04, .data = management_aid,
	.len = sizeof(management_aid) };
static const struct command read_tries = { CLA_ENVELOPED, INS_READ, READ_TRIES, .p2 = ROLE_ADMIN };
static const struct command whoami = { CLA_ENVELOPED, INS_LOGIN, .p1 = LOGIN_WHOAMI };
static const struct command logout_command = { CLA_ENVELOPED, .ins = INS_LOGOUT };

#endif
