/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/reader-server.h"

#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { SECOND_MS = 1000, MILLISECOND_NS = 1000000 };

struct connection {
	struct simulation *simulation;
	int fd;
};

static enum wire_status
transmit(struct reader *reader, struct wire_message *message)
{
	const struct wire_message command = *message;
	struct writer reply = writer_over(message->data, REPLY_MAX);
	const enum delivery delivery =
	    running_card_transmit(reader->card, cursor_over(command.data, command.len), &reply);

	message->len = (uint16_t)reply.len;
	if (delivery != PULLED)
		return delivery == DELIVERED ? WIRE_OK : WIRE_NO_ANSWER;
	reader_place(reader, NULL);
	return WIRE_NO_CARD;
}

static enum wire_status
power_up(struct running_card *card, struct wire_message *message)
{
	/* What a PC/SC reader makes up for an ISO 14443-4 card with no historical bytes. */
	static const uint8_t contactless[] = { 0x3B, 0x80, 0x80, 0x01, 0x01 };
	/* An ATR that names no protocol offers T=0 alone. */
	static const uint8_t t0[] = { 0x3B, 0x00 };

	if (!running_card_power_up(card))
		return WIRE_NO_ANSWER;
	message->len = card->air.t0 ? sizeof(t0) : sizeof(contactless);
	memcpy(message->data, card->air.t0 ? t0 : contactless, message->len);
	return WIRE_OK;
}

static enum wire_status
answer(struct reader *reader, struct wire_message *message)
{
	message->generation = reader->generation;
	if (reader->unplugged)
		return WIRE_NO_READER;
	if (reader->stalled)
		return WIRE_NO_ANSWER;
	if (reader->sam)
		return message->code == WIRE_PRESENCE ? WIRE_OK : WIRE_NO_ANSWER;
	if (reader->card == NULL)
		return WIRE_NO_CARD;
	if (message->code == WIRE_TRANSMIT)
		return transmit(reader, message);
	if (message->code == WIRE_POWER_UP)
		return power_up(reader->card, message);
	if (message->code == WIRE_POWER_DOWN)
		running_card_power_down(reader->card);
	return WIRE_OK;
}

static void
handle(const struct connection *connection, struct wire_message *message)
{
	struct reader *const reader = &connection->simulation->readers[message->reader];

	if (message->code != WIRE_WATCH) {
		message->code = (uint8_t)answer(reader, message);
		(void)send(connection->fd, message, sizeof(*message), MSG_NOSIGNAL);
		return;
	}
	reader->watcher = connection->fd;
	reader->generation_seen = message->generation;
	if (reader->generation_seen != reader->generation)
		reader_wake_watcher(reader);
	(void)pthread_cond_broadcast(&connection->simulation->changed);
}

static void
delay(uint32_t ms)
{
	const struct timespec time = { ms / SECOND_MS, (long)(ms % SECOND_MS) * MILLISECOND_NS };

	(void)nanosleep(&time, NULL);
}

static void *
serve_connection(void *argument)
{
	struct connection *const connection = argument;
	struct simulation *const simulation = connection->simulation;
	struct wire_message message;

	while (recv(connection->fd, &message, sizeof(message), 0) == (ssize_t)sizeof(message) &&
	    message.reader < simulation->reader_count && message.len <= WIRE_DATA_MAX) {
		/* Outside the lock, so that readers do not wait for one another. */
		if (message.code == WIRE_TRANSMIT && simulation->delay_ms > 0)
			delay(simulation->delay_ms);
		(void)pthread_mutex_lock(&simulation->lock);
		handle(connection, &message);
		(void)pthread_mutex_unlock(&simulation->lock);
	}
	(void)pthread_mutex_lock(&simulation->lock);
	for (size_t i = 0; i < simulation->reader_count; i++)
		if (simulation->readers[i].watcher == connection->fd)
			simulation->readers[i].watcher = -1;
	(void)close(connection->fd);
	free(connection);
	(void)pthread_cond_broadcast(&simulation->changed);
	(void)pthread_mutex_unlock(&simulation->lock);
	return NULL;
}

static bool
spawn(void *(*body)(void *), void *argument)
{
	pthread_t thread;

	return pthread_create(&thread, NULL, body, argument) == 0 && pthread_detach(thread) == 0;
}

static void *
accept_connections(void *argument)
{
	struct simulation *const simulation = argument;
	int fd;

	while ((fd = accept4(simulation->listener, NULL, NULL, SOCK_CLOEXEC)) >= 0) {
		struct connection *const connection = malloc(sizeof(*connection));

		if (connection != NULL)
			*connection = (struct connection){ simulation, fd };
		if (connection == NULL || !spawn(serve_connection, connection)) {
			(void)close(fd);
			free(connection);
		}
	}
	return NULL;
}

bool
reader_server_start(struct simulation *simulation, int listener)
{
	simulation->listener = listener;
	for (size_t i = 0; i < simulation->reader_count; i++) {
		simulation->readers[i].watcher = -1;
		reader_place(&simulation->readers[i],
		    i < simulation->card_count && !simulation->readers[i].sam ?
			&simulation->cards[i] :
			NULL);
	}
	return spawn(accept_connections, simulation);
}
