/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "reader/reader-list.h"

#include "common/clock.h"

#include <string.h>

enum { FIND_READER_MS = 2000 };

static bool
is_ignored(const struct reader_list *list, const char *name)
{
	for (const scconf_list *part = list->ignored; part != NULL; part = part->next)
		if (strstr(name, part->data) != NULL)
			return true;
	return false;
}

/* The name after this one, or the first for NULL, leaving out the ignored. NULL at the end. */
static const char *
next_name(const struct reader_list *list, const char *name)
{
	do
		name = name == NULL ? list->names : name + strlen(name) + 1;
	while (*name != '\0' && is_ignored(list, name));
	return *name != '\0' ? name : NULL;
}

static void
add_reader(struct reader_list *list, const char *name)
{
	const size_t size = strlen(name) + 1;

	for (size_t i = 0; i < list->count; i++)
		if (strcmp(list->readers[i].name, name) == 0)
			return;
	if (list->count == READERS_MAX || size > MAX_READERNAME)
		return;
	list->readers[list->count] = (struct listed_reader){ .visit = 1 };
	memcpy(list->readers[list->count++].name, name, size);
}

/* Released tills take an event for a customer, so a card that was only out of sight causes none. */
static void
note_event(struct listed_reader *reader, bool unplugged)
{
	const struct sighting *const seen = &reader->sighting;

	if (seen->present) {
		reader->event = reader->event || reader->known_tap != seen->taps;
		reader->known_tap = seen->taps;
		reader->known_card = true;
	} else if (reader->known_card && (!seen->may_hold_card || seen->mute || unplugged)) {
		reader->event = true;
		reader->known_card = false;
	}
}

/* A new pcscd adds its readers one by one, so a reader has a while to turn up. */
static bool
is_unplugged(const struct reader_list *list, struct listed_reader *reader, uint32_t connection)
{
	if (reader->sighting.reachable || !list->pcsc.connected) {
		reader->missing_since_ms = 0;
		return false;
	}
	if (reader->missing_since_ms == 0)
		reader->missing_since_ms = clock_ms();
	return list->pcsc.connections == connection ||
	    clock_ms() >= reader->missing_since_ms + FIND_READER_MS;
}

static void
look(struct reader_list *list, struct listed_reader *reader)
{
	const uint32_t connection = reader->sighting.connection;
	const char *name = next_name(list, NULL);

	while (name != NULL && strcmp(name, reader->name) != 0)
		name = next_name(list, name);
	reader->visit += watch_reader(
	    &list->pcsc, name, &reader->sighting, list->may_start_threads ? &reader->trial : NULL);
	note_event(reader, is_unplugged(list, reader, connection));
}

void
reader_list_refresh(struct reader_list *list)
{
	(void)pcsc_list(&list->pcsc, list->names);
	for (const char *name = NULL; (name = next_name(list, name)) != NULL;)
		add_reader(list, name);
	for (size_t i = 0; i < list->count; i++)
		look(list, &list->readers[i]);
}

void
reader_list_poll(struct reader_list *list, size_t index)
{
	look(list, &list->readers[index]);
	if (!list->readers[index].sighting.reachable)
		reader_list_refresh(list);
}

int
reader_list_open(struct reader_list *list, struct application application, bool may_start_threads)
{
	const int error = opensc_open_bare(application.name, application.driver, &list->spare);

	if (error != SC_SUCCESS)
		return error;
	if (!pcsc_load(&list->pcsc, list->spare)) {
		(void)sc_release_context(list->spare);
		return SC_ERROR_CANNOT_LOAD_MODULE;
	}
	list->application = application;
	list->may_start_threads = may_start_threads;
	list->ignored = context_list_ignored(list->spare);
	list->count = 0;
	reader_list_refresh(list);
	for (size_t i = 0; i < list->count; i++)
		list->readers[i].event = false;
	return SC_SUCCESS;
}

void
reader_list_close(struct reader_list *list)
{
	while (list->count > 0)
		trial_drop(&list->readers[--list->count].trial);
	pcsc_close(&list->pcsc);
	scconf_list_destroy(list->ignored);
	if (list->spare != NULL)
		(void)sc_release_context(list->spare);
	list->ignored = NULL;
	list->spare = NULL;
}

size_t
reader_list_count_cards(const struct reader_list *list)
{
	size_t cards = 0;

	for (size_t i = 0; i < list->count; i++)
		cards += list->readers[i].sighting.present;
	return cards;
}
