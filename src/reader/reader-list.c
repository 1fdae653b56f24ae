#include "reader/reader-list.h"

#include "common/clock.h"
#include "reader/own-context.h"

#include <string.h>

enum { POWER_UP_MS = 400 };

int
directory_open(struct directory *directory, struct application application, bool may_start_threads)
{
	int error;

	*directory = (struct directory){ .may_start_threads = may_start_threads };
	if ((error = context_open_bare(application, &directory->settings)) != SC_SUCCESS)
		return error;
	if (pcsc_load(&directory->pcsc, directory->settings))
		return SC_SUCCESS;
	(void)sc_release_context(directory->settings);
	return SC_ERROR_CANNOT_LOAD_MODULE;
}

void
directory_close(struct directory *directory)
{
	watch_close(&directory->watch);
	pcsc_close(&directory->pcsc);
	(void)sc_release_context(directory->settings);
	directory->settings = NULL;
}

void
directory_list(struct directory *directory)
{
	if (clock_ms() >= directory->next_list &&
	    pcsc_list(&directory->pcsc, directory->names) == SCARD_W_SECURITY_VIOLATION)
		directory->next_list = clock_ms() + WATCH_RETRY_MS;
}

const char *
directory_next(const struct directory *directory, const char *name)
{
	do
		name = name == NULL ? directory->names : name + strlen(name) + 1;
	while (*name != '\0' && context_ignores(directory->settings, name));
	return *name != '\0' ? name : NULL;
}

/* The watch asks this when OpenSC is set to use another PC/SC library than the system's. */
static int
detect_card(sc_reader_t *reader)
{
	struct entry *const entry = (struct entry *)reader;
	const DWORD last = entry->state;

	if ((entry->state = pcsc_state(reader->drv_data, reader->name)) == 0)
		return SC_ERROR_READER_DETACHED;
	if ((entry->state & (SCARD_STATE_PRESENT | SCARD_STATE_MUTE)) != SCARD_STATE_PRESENT)
		return 0;
	return SC_READER_CARD_PRESENT |
	    (entry->state >> 16 != last >> 16 ? SC_READER_CARD_CHANGED : 0);
}

void
directory_init_entry(struct directory *directory, struct entry *entry, char *name)
{
	static const struct sc_reader_operations operations = {
		.detect_card_presence = detect_card,
	};

	*entry = (struct entry){ 0 };
	entry->reader.ctx = directory->settings;
	entry->reader.ops = &operations;
	entry->reader.drv_data = &directory->pcsc;
	entry->reader.name = name;
}

/*
 * The watch would connect to a mute card itself. If a working one has taken its place, that waits
 * out another program's transaction, and the caller holds the module's lock.
 */
static bool
stays_mute(struct directory *directory, struct entry *entry)
{
	struct sighting *const sighting = &entry->sighting;
	enum trial_answer answer;

	if (!sighting->mute || !directory->may_start_threads || clock_ms() < sighting->retry_at_ms)
		return false;
	answer = trial_run(&entry->trial, &directory->pcsc.calls, entry->reader.name, POWER_UP_MS);
	if (answer == TRIAL_OUT_OF_REACH)
		sighting->retry_at_ms = clock_ms() + WATCH_RETRY_MS;
	sighting->mute = answer != TRIAL_FREE;
	return sighting->mute;
}

bool
directory_look(struct directory *directory, struct entry *entry)
{
	const char *name = directory_next(directory, NULL);

	while (name != NULL && strcmp(name, entry->reader.name) != 0)
		name = directory_next(directory, name);
	if (name != NULL && stays_mute(directory, entry))
		return false;
	entry->reader.flags = name == NULL ? SC_READER_REMOVED : 0;
	return watch_reader(&directory->watch, &entry->reader, &entry->sighting);
}

bool
directory_in_use(struct directory *directory, const struct entry *entry)
{
	return (pcsc_state(&directory->pcsc, entry->reader.name) & SCARD_STATE_INUSE) != 0;
}
