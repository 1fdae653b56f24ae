#include "reader/watch.h"

#include "common/clock.h"

enum { POWER_UP_MS = 400 };

static void
note_out_of_reach(struct sighting *sighting, enum trial_result cause)
{
	sighting->present = false;
	sighting->mute = cause == TRIAL_MUTE;
	sighting->denied = cause == TRIAL_DENIED;
	sighting->retry_at_ms = clock_ms() + PCSC_RETRY_MS;
}

bool
watch_check_access(const struct pcsc *pcsc, const char *name, struct sighting *sighting)
{
	if (trial_connect(&pcsc->calls, name) != TRIAL_DENIED)
		return false;
	note_out_of_reach(sighting, TRIAL_DENIED);
	return true;
}

void
watch_note_listing(const sc_reader_t *reader, struct sighting *sighting)
{
	if (!sighting->reachable && (reader->flags & SC_READER_CARD_PRESENT) != 0 &&
	    reader->atr.len == 0)
		sighting->reachable = sighting->mute = true;
}

/* SCardGetStatusChange sleeps over a card without an ATR, so such a card gets a trial instead. */
static bool
stays_out_of_reach(
    const struct pcsc *pcsc, const char *name, struct sighting *sighting, struct trial **background)
{
	enum trial_result result;

	if (!sighting->mute && !sighting->denied)
		return false;
	if (clock_ms() < sighting->retry_at_ms)
		return true;
	result = background != NULL ?
	    trial_in_background(background, &pcsc->calls, name, POWER_UP_MS) :
	    trial_connect(&pcsc->calls, name);
	if (result == TRIAL_MUTE || result == TRIAL_DENIED)
		note_out_of_reach(sighting, result);
	return result != TRIAL_FREE;
}

static void
look(struct pcsc *pcsc, const char *name, struct sighting *sighting)
{
	SCARD_READERSTATE state;

	*sighting = (struct sighting){ 0 };
	if (name == NULL || pcsc_state(pcsc, name, &state) != SCARD_S_SUCCESS)
		return;
	sighting->reachable = true;
	sighting->present = (state.dwEventState & SCARD_STATE_PRESENT) != 0;
	sighting->connection = pcsc->connections;
	sighting->events = (uint32_t)(state.dwEventState >> 16);
	if (sighting->present && (state.cbAtr == 0 || (state.dwEventState & SCARD_STATE_MUTE) != 0))
		note_out_of_reach(sighting, TRIAL_MUTE);
}

bool
watch_reader(
    struct pcsc *pcsc, const char *name, struct sighting *sighting, struct trial **background)
{
	const struct sighting last = *sighting;

	if (name == NULL || !stays_out_of_reach(pcsc, name, sighting, background))
		look(pcsc, name, sighting);
	return sighting->present != last.present ||
	    (sighting->present &&
		(sighting->connection != last.connection || sighting->events != last.events));
}
