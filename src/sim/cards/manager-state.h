/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What a virtual T104's GlobalPlatform card manager holds. */
#ifndef SIM_CARDS_MANAGER_STATE_H
#define SIM_CARDS_MANAGER_STATE_H

#include "globalplatform/scp03.h"
#include "sim/cards/apdu.h"

enum {
	MANAGER_KEY_LEN = 16,
	MANAGER_FAILURES_MAX = 5,
	MANAGER_PACKAGES_MAX = 16,
	MANAGER_APPLETS_MAX = 16,
	MANAGER_CLASSES_MAX = 4,
	MANAGER_KEPT_MAX = 1024,
	MANAGER_SECOND_VERSION = 0x21, /* of the second set of keys, which is always the test key */
	MANAGER_SHORT_DATA = 0x80,
};

enum manager_key { MANAGER_ENC, MANAGER_MAC, MANAGER_DEK, MANAGER_KEY_COUNT };

struct card_aid {
	size_t len;
	uint8_t data[AID_MAX];
};

struct card_package {
	struct card_aid aid; /* empty for a free place */
	uint8_t major, minor;
	struct card_aid classes[MANAGER_CLASSES_MAX]; /* of the applets that it can make */
};

struct card_applet {
	struct card_aid aid; /* empty for a free place */
	struct card_aid package;
};

/* A load file as it arrives. Only the components that name the package and its needs are kept. */
struct card_load {
	bool open;
	struct card_aid announced;
	uint8_t next_block;
	size_t left;        /* bytes of the load file still to come */
	BLOB(3) head;       /* of the component that is arriving: its tag and length */
	size_t body_left;   /* of that component */
	size_t components;  /* how far along the order of components it has come */
	uint16_t sizes[13]; /* of the components so far, by their tags */
	BLOB(MANAGER_KEPT_MAX) kept;
};

/* The card's end of an SCP02 channel. */
struct card_scp02 {
	uint8_t keys[MANAGER_KEY_COUNT][MANAGER_KEY_LEN];
	uint8_t host_cryptogram[DES_BLOCK_LEN];
	BLOB(DES_BLOCK_LEN) last_mac;
};

struct card_manager {
	uint8_t protocol; /* 2 or 3 */
	uint8_t key_version;
	uint8_t keys[MANAGER_KEY_COUNT][MANAGER_KEY_LEN];
	uint16_t sequence;
	uint8_t failures; /* channels begun and not authenticated, in a row */
	/* Neither list has the card's own package. The wallets' applets are in their models. */
	struct card_package packages[MANAGER_PACKAGES_MAX];
	struct card_applet applets[MANAGER_APPLETS_MAX];
	/* Lost at a SELECT, which must follow any loss of power. */
	enum { MANAGER_PLAIN, MANAGER_CHALLENGED, MANAGER_SECURE } stage;
	uint8_t level;
	bool by_second_keys; /* the channel was opened with them */
	struct card_scp02 scp02;
	struct scp03 scp03;
	struct card_load load;
	size_t listed; /* items that GET STATUS has given, if it has more */
};

#endif
