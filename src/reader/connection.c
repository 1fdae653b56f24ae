/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "reader/connection.h"

#include "common/clock.h"
#include "reader/retry.h"

#include <stdio.h>
#include <string.h>

enum { TRIES_WITHOUT_PAUSE = 3, PAUSE_DOUBLINGS_MAX = 6 };

bool
connection_init(struct connection *connection, const struct reader_list *list, size_t index)
{
	connection->application = list->application;
	connection->calls = list->pcsc.calls;
	connection->may_start_threads = list->may_start_threads;
	connection->index = index;
	memcpy(connection->name, list->readers[index].name, sizeof(connection->name));
	return pthread_mutex_init(&connection->lock, NULL) == 0;
}

static void
close_context(struct connection *connection)
{
	if (connection->context != NULL)
		(void)sc_release_context(connection->context);
	connection->context = NULL;
	connection->reader = NULL;
}

void
connection_destroy(struct connection *connection)
{
	close_context(connection);
	(void)pthread_mutex_destroy(&connection->lock);
}

bool
connection_lock(struct connection *connection, long wait_ms)
{
	if (wait_ms == WAIT_FOREVER)
		return pthread_mutex_lock(&connection->lock) == 0;
	return clock_lock(&connection->lock, wait_ms);
}

void
connection_unlock(struct connection *connection)
{
	(void)pthread_mutex_unlock(&connection->lock);
}

bool
connection_take_event(struct connection *connection, struct reader_list *list)
{
	struct listed_reader *const listed = &list->readers[connection->index];
	const int64_t due = connection->look_again;

	if (connection->shut_out && !listed->sighting.exclusive)
		listed->event = true;
	if (!listed->event && (due == 0 || clock_ms() < due))
		return false;
	listed->event = false;
	connection->shut_out = false;
	connection->look_again = 0;
	return true;
}

void
connection_add_to_wait(
    const struct connection *connection, const struct reader_list *list, struct wait *wait)
{
	wait_add(wait, connection->name, &list->readers[connection->index].sighting);
	wait_end_by(wait, connection->look_again);
}

bool
connection_card_left(const struct connection *connection, const struct reader_list *list)
{
	const uint64_t visit = connection->card_visit;

	return visit != 0 && visit != list->readers[connection->index].visit;
}

bool
connection_update(struct connection *connection, struct reader_list *list)
{
	const struct listed_reader *const listed = &list->readers[connection->index];
	const bool new_visit = connection->visit != listed->visit;

	connection->visit = listed->visit;
	connection->sighting = listed->sighting;
	if (!listed->sighting.reachable || listed->sighting.mute)
		return new_visit;
	if (listed->sighting.present ? connection->card_visit == listed->visit ||
		    connection->foreign_visit == listed->visit :
				       connection->vendor_known)
		return new_visit;
	/* What open_reader will need is to be had only under the list's lock. */
	(void)pcsc_list(&list->pcsc, connection->all_names);
	if (connection->context == NULL) {
		connection->context = list->spare;
		list->spare = NULL;
	}
	return new_visit;
}

bool
connection_is_due(const struct connection *connection)
{
	return connection->sighting.present && connection->card_visit == 0 &&
	    connection->foreign_visit != connection->visit && clock_ms() >= connection->next_try;
}

bool
connection_await_reader(struct connection *connection, long wait_ms)
{
	if (!connection->may_start_threads || !connection->sighting.in_use ||
	    !connection_is_due(connection) ||
	    trial_in_background(
		&connection->trial, &connection->calls, connection->name, wait_ms) != TRIAL_PENDING)
		return true;
	connection->look_again = clock_ms() + MS_PER_SECOND;
	return false;
}

static int
open_reader(struct connection *connection)
{
	const struct application *const application = &connection->application;
	int error;

	if (connection->context == NULL &&
	    (error = opensc_open_bare(
		 application->name, application->driver, &connection->context)) != SC_SUCCESS)
		return error;
	connection->reader =
	    context_find_reader(connection->context, connection->name, connection->all_names);
	if (connection->reader == NULL) {
		close_context(connection);
		return SC_ERROR_READER_DETACHED;
	}
	if (!connection->vendor_known)
		(void)snprintf(connection->vendor, sizeof(connection->vendor), "%s",
		    connection->reader->vendor != NULL ? connection->reader->vendor : "");
	connection->vendor_known = true;
	return SC_SUCCESS;
}

void
connection_learn_vendor(struct connection *connection)
{
	const struct sighting *const seen = &connection->sighting;

	/* OpenSC would sleep over a mute card. */
	if (connection->vendor_known || !seen->reachable || seen->present || seen->mute)
		return;
	(void)open_reader(connection);
	close_context(connection);
}

int
connection_open(struct connection *connection, sc_card_t **card)
{
	int error;

	trial_drop(&connection->trial);
	connection->look_again = connection->next_try = 0;
	if ((error = open_reader(connection)) == SC_SUCCESS)
		error = retry_connect_card(connection->reader, card);
	connection->shut_out = error == SC_ERROR_READER_LOCKED;
	if (error == SC_SUCCESS)
		connection->card_visit = connection->visit;
	else
		close_context(connection);
	return error;
}

void
connection_note_foreign(struct connection *connection)
{
	connection->foreign_visit = connection->visit;
}

void
connection_plan_retry(struct connection *connection)
{
	if (connection->failures < TRIES_WITHOUT_PAUSE + PAUSE_DOUBLINGS_MAX)
		connection->failures++;
	connection->next_try = clock_ms();
	if (connection->failures >= TRIES_WITHOUT_PAUSE)
		connection->next_try += (int64_t)MS_PER_SECOND
		    << (connection->failures - TRIES_WITHOUT_PAUSE);
	connection->look_again = connection->next_try;
}

void
connection_note_gone(struct connection *connection)
{
	connection->card_visit = 0;
}

void
connection_close(struct connection *connection)
{
	connection->card_visit = connection->foreign_visit = 0;
	connection->look_again = connection->next_try = 0;
	connection->failures = 0;
	trial_drop(&connection->trial);
	if (connection->reader != NULL)
		close_context(connection);
}
