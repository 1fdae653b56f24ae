#include "reader/watch.h"

void
watch_close(struct watch *watch)
{
	if (watch->connected)
		(void)SCardReleaseContext(watch->context);
	watch->connected = false;
}

static bool
connect_watch(struct watch *watch)
{
	if (!watch->connected &&
	    SCardEstablishContext(SCARD_SCOPE_USER, NULL, NULL, &watch->context) ==
		SCARD_S_SUCCESS) {
		watch->connected = true;
		watch->connections++;
	}
	return watch->connected;
}

static struct sighting
ask_pcscd(struct watch *watch, const sc_reader_t *reader)
{
	SCARD_READERSTATE state = { .szReader = reader->name,
		.dwCurrentState = SCARD_STATE_UNAWARE };
	const LONG rv = SCardGetStatusChange(watch->context, 0, &state, 1);

	if (rv != SCARD_S_SUCCESS && rv != SCARD_E_UNKNOWN_READER)
		watch_close(watch);
	return (struct sighting){
		.reachable = rv == SCARD_S_SUCCESS,
		.present = rv == SCARD_S_SUCCESS && (state.dwEventState & SCARD_STATE_PRESENT) != 0,
		.connection = watch->connections,
		.events = (uint32_t)(state.dwEventState >> 16),
	};
}

/* For when OpenSC is set to use another PC/SC library than the system's. */
static struct sighting
ask_opensc(sc_reader_t *reader, const struct sighting *last)
{
	const int flags = sc_detect_card_presence(reader);

	return (struct sighting){
		.reachable = flags >= 0,
		.present = flags > 0 && (flags & SC_READER_CARD_PRESENT) != 0,
		.events = last->events + (flags > 0 && (flags & SC_READER_CARD_CHANGED) != 0),
	};
}

bool
watch_reader(struct watch *watch, sc_reader_t *reader, struct sighting *sighting)
{
	const struct sighting last = *sighting;

	if ((reader->flags & SC_READER_REMOVED) != 0)
		*sighting = (struct sighting){ 0 };
	else
		*sighting =
		    connect_watch(watch) ? ask_pcscd(watch, reader) : ask_opensc(reader, &last);
	return sighting->present != last.present ||
	    (sighting->present &&
		(sighting->connection != last.connection || sighting->events != last.events));
}
