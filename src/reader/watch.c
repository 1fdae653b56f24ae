#include "reader/watch.h"

#include "common/clock.h"
#include "reader/provider.h"
#include "reader/retry.h"

void
watch_close(struct watch *watch)
{
	if (watch->connected)
		(void)SCardReleaseContext(watch->context);
	watch->connected = false;
}

bool
watch_denied(const struct watch *watch)
{
	return watch->refusal == SCARD_W_SECURITY_VIOLATION;
}

static bool
connect_watch(struct watch *watch)
{
	if (watch->connected || (watch_denied(watch) && clock_ms() < watch->retry_at_ms))
		return watch->connected;
	watch->refusal = SCardEstablishContext(SCARD_SCOPE_USER, NULL, NULL, &watch->context);
	watch->retry_at_ms = clock_ms() + WATCH_RETRY_MS;
	watch->connected = watch->refusal == SCARD_S_SUCCESS;
	watch->connections += watch->connected;
	return watch->connected;
}

void
watch_detect_readers(struct watch *watch, sc_context_t *context)
{
	if (connect_watch(watch) || !watch_denied(watch) || provider_library(context) != NULL)
		(void)sc_ctx_detect_readers(context);
}

/*
 * Connects to the card and lets go at once. That makes pcscd power a mute card again, which nothing
 * else does. The context is a spare one, because pcscd 1.9 denies a card by hanging up.
 */
static LONG
knock(const sc_reader_t *reader)
{
	SCARDCONTEXT context;
	SCARDHANDLE card;
	DWORD protocol;
	LONG rv = SCardEstablishContext(SCARD_SCOPE_USER, NULL, NULL, &context);

	if (rv != SCARD_S_SUCCESS)
		return rv;
	rv = SCardConnect(context, reader->name, SCARD_SHARE_SHARED,
	    SCARD_PROTOCOL_T0 | SCARD_PROTOCOL_T1, &card, &protocol);
	if (rv == SCARD_S_SUCCESS)
		(void)SCardDisconnect(card, SCARD_LEAVE_CARD);
	(void)SCardReleaseContext(context);
	return rv == SCARD_F_COMM_ERROR ? SCARD_W_SECURITY_VIOLATION : rv;
}

static struct sighting
out_of_reach(const struct sighting *last, bool denied)
{
	return (struct sighting){
		.reachable = true,
		.mute = !denied,
		.denied = denied,
		.connection = last->connection,
		.events = last->events,
		.retry_at_ms = clock_ms() + WATCH_RETRY_MS,
	};
}

bool
watch_check_access(const sc_reader_t *reader, struct sighting *sighting)
{
	if (knock(reader) != SCARD_W_SECURITY_VIOLATION)
		return false;
	*sighting = out_of_reach(sighting, true);
	return true;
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

static struct sighting
ask_pcscd(struct watch *watch, sc_reader_t *reader, const struct sighting *last)
{
	SCARD_READERSTATE state;
	const LONG rv = retry_state(SCardGetStatusChange, watch->context, reader->name, &state);
	const bool card = rv == SCARD_S_SUCCESS && (state.dwEventState & SCARD_STATE_PRESENT) != 0;
	const struct sighting seen = {
		.reachable = rv == SCARD_S_SUCCESS,
		.present = card,
		.connection = watch->connections,
		.events = (uint32_t)(state.dwEventState >> 16),
	};

	if (rv == SCARD_E_UNKNOWN_READER && provider_library(reader->ctx) != NULL)
		return ask_opensc(reader, last);
	if (rv != SCARD_S_SUCCESS && rv != SCARD_E_UNKNOWN_READER)
		watch_close(watch);
	if (card && (state.cbAtr == 0 || (state.dwEventState & SCARD_STATE_MUTE) != 0))
		return out_of_reach(&seen, false);
	return seen;
}

/* What OpenSC saw when it listed the reader spares us the first slow question. */
static bool
listed_as_mute(const sc_reader_t *reader, const struct sighting *last)
{
	return !last->reachable && (reader->flags & SC_READER_CARD_PRESENT) != 0 &&
	    reader->atr.len == 0;
}

/* SCardGetStatusChange sleeps 400 ms over a card without an ATR, so such a card gets a knock. */
static struct sighting
look(struct watch *watch, sc_reader_t *reader, const struct sighting *last)
{
	if (!connect_watch(watch))
		return watch_denied(watch) && provider_library(reader->ctx) == NULL ?
		    (struct sighting){ .denied = true } :
		    ask_opensc(reader, last);
	if (clock_ms() < last->retry_at_ms)
		return *last;
	if (last->mute || last->denied || listed_as_mute(reader, last)) {
		const LONG rv = knock(reader);

		if (rv == SCARD_W_SECURITY_VIOLATION || rv == SCARD_W_UNPOWERED_CARD ||
		    rv == SCARD_W_UNRESPONSIVE_CARD)
			return out_of_reach(last, rv == SCARD_W_SECURITY_VIOLATION);
	}
	return ask_pcscd(watch, reader, last);
}

bool
watch_reader(struct watch *watch, sc_reader_t *reader, struct sighting *sighting)
{
	const struct sighting last = *sighting;

	if ((reader->flags & SC_READER_REMOVED) != 0)
		*sighting = (struct sighting){ .denied = watch_denied(watch) };
	else
		*sighting = look(watch, reader, &last);
	return sighting->present != last.present ||
	    (sighting->present &&
		(sighting->connection != last.connection || sighting->events != last.events));
}
