#include "sim/simulation.h"

#include <sys/socket.h>

enum { SETTLE_STEP_NS = 50000000, SECOND_NS = 1000000000 };

struct reader *
simulation_reader_of(struct simulation *simulation, const struct running_card *card)
{
	for (size_t i = 0; i < simulation->reader_count; i++)
		if (simulation->readers[i].card == card)
			return &simulation->readers[i];
	return NULL;
}

void
reader_wake_watcher(const struct reader *reader)
{
	if (reader->watcher >= 0)
		(void)send(reader->watcher, "!", 1, MSG_NOSIGNAL | MSG_DONTWAIT);
}

void
reader_signal(struct reader *reader)
{
	reader->generation++;
	reader_wake_watcher(reader);
}

void
reader_place(struct reader *reader, struct running_card *card)
{
	if (reader->card != NULL) {
		card_lift(&reader->card->model);
		running_card_note(reader->card, "pulled");
	}
	reader->card = card;
	if (card != NULL) {
		reader->last = card;
		card->power = CARD_ON;
		running_card_wake(card);
	}
	reader_signal(reader);
}

static bool
all_seen(const struct simulation *simulation)
{
	for (size_t i = 0; i < simulation->reader_count; i++) {
		const struct reader *const reader = &simulation->readers[i];

		if (reader->unplugged ?
			reader->watcher >= 0 :
			reader->watcher < 0 || reader->generation_seen != reader->generation)
			return false;
	}
	return true;
}

bool
simulation_settled(struct simulation *simulation)
{
	struct timespec until;

	(void)clock_gettime(CLOCK_REALTIME, &until);
	until.tv_nsec += SETTLE_STEP_NS;
	until.tv_sec += until.tv_nsec / SECOND_NS;
	until.tv_nsec %= SECOND_NS;
	while (!all_seen(simulation))
		if (pthread_cond_timedwait(&simulation->changed, &simulation->lock, &until) != 0)
			return false;
	return true;
}

void
simulation_power_off_idle_cards(struct simulation *simulation)
{
	for (size_t i = 0; i < simulation->reader_count; i++) {
		struct reader *const reader = &simulation->readers[i];

		if (reader->card != NULL && running_card_idle_too_long(reader->card))
			running_card_switch_off(reader->card, "idle, switched off");
	}
}
