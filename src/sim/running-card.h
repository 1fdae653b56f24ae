/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* One card in a run of the simulator: its file, its trace and its faults. */
#ifndef SIM_RUNNING_CARD_H
#define SIM_RUNNING_CARD_H

#include "sim/fault.h"

#include <time.h>

enum card_power {
	CARD_ON,
	CARD_OFF,
	CARD_AWAITS_READER, /* switched on again, but mute until its reader powers it up */
};

struct running_card {
	enum card_power power;
	struct card model;
	struct air air;
	const char *path; /* NULL for a card that is not kept */
	int lock;
	uint8_t saved[SHA256_LEN]; /* digest of what the file holds */
	struct writer trace;
	uint32_t apdus, resets;
	struct timespec last_use;
};

/* Takes the card from its file. If that is empty or missing, the card as it stands goes into it. */
bool running_card_attach_file(struct running_card *card, const char *path);
bool running_card_save(struct running_card *card);
enum delivery running_card_transmit(
    struct running_card *card, struct cursor command, struct writer *reply);
void running_card_note(struct running_card *card, const char *event);
void running_card_switch_off(struct running_card *card, const char *event);
void running_card_switch_on(struct running_card *card);
/* False if the card stays mute. */
bool running_card_power_up(struct running_card *card);
void running_card_power_down(struct running_card *card);
void running_card_wake(struct running_card *card);
bool running_card_idle_too_long(const struct running_card *card);
void running_card_close(struct running_card *card);

#endif
