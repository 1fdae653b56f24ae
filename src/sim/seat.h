/* One card in a run of the simulator: its file, its trace and its faults. */
#ifndef SIM_SEAT_H
#define SIM_SEAT_H

#include "sim/fault.h"

#include <time.h>

struct seat {
	struct card card;
	struct air air;
	const char *path; /* NULL for a card that is not kept */
	int lock;
	uint8_t saved[SHA256_LEN]; /* digest of what the file holds */
	struct writer trace;
	uint32_t apdus, resets;
	struct timespec last_use;
};

/* Takes the card from its file. If that is empty or missing, the card in the seat goes into it. */
bool seat_attach_file(struct seat *seat, const char *path);
bool seat_save(struct seat *seat);
enum delivery seat_transmit(struct seat *seat, struct cursor command, struct writer *reply);
void seat_note(struct seat *seat, const char *event);
void seat_wake(struct seat *seat);
bool seat_idle_too_long(const struct seat *seat);
void seat_close(struct seat *seat);

#endif
