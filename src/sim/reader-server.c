#include "sim/reader-server.h"

#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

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
answer(struct reader *reader, struct wire_message *message)
{
	message->generation = reader->generation;
	if (reader->unplugged)
		return WIRE_NO_READER;
	if (reader->card == NULL)
		return WIRE_NO_CARD;
	if (message->code == WIRE_TRANSMIT)
		return transmit(reader, message);
	if (message->code == WIRE_POWER_UP || message->code == WIRE_POWER_DOWN)
		card_power_off(&reader->card->model);
	reader->card->resets += message->code == WIRE_POWER_UP;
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

static void *
serve_connection(void *argument)
{
	struct connection *const connection = argument;
	struct simulation *const simulation = connection->simulation;
	struct wire_message message;

	while (recv(connection->fd, &message, sizeof(message), 0) == (ssize_t)sizeof(message) &&
	    message.reader < simulation->reader_count && message.len <= WIRE_DATA_MAX) {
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
		    i < simulation->card_count ? &simulation->cards[i] : NULL);
	}
	return spawn(accept_connections, simulation);
}
