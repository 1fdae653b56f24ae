#include "sim/desk.h"

#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

enum { SETTLE_STEP_NS = 50000000, SECOND_NS = 1000000000 };

struct connection {
	struct desk *desk;
	int fd;
};

struct reader *
desk_reader_of(struct desk *desk, const struct seat *seat)
{
	for (size_t i = 0; i < desk->reader_count; i++)
		if (desk->readers[i].seat == seat)
			return &desk->readers[i];
	return NULL;
}

static void
wake_watcher(const struct reader *reader)
{
	if (reader->watcher >= 0)
		(void)send(reader->watcher, "!", 1, MSG_NOSIGNAL | MSG_DONTWAIT);
}

void
desk_signal(struct reader *reader)
{
	reader->generation++;
	wake_watcher(reader);
}

void
desk_place(struct reader *reader, struct seat *seat)
{
	if (reader->seat != NULL) {
		card_lift(&reader->seat->card);
		seat_note(reader->seat, "pulled");
	}
	reader->seat = seat;
	if (seat != NULL) {
		reader->last = seat;
		seat_wake(seat);
	}
	desk_signal(reader);
}

static bool
all_seen(const struct desk *desk)
{
	for (size_t i = 0; i < desk->reader_count; i++) {
		const struct reader *const reader = &desk->readers[i];

		if (reader->unplugged ?
			reader->watcher >= 0 :
			reader->watcher < 0 || reader->generation_seen != reader->generation)
			return false;
	}
	return true;
}

bool
desk_settled(struct desk *desk)
{
	struct timespec until;

	(void)clock_gettime(CLOCK_REALTIME, &until);
	until.tv_nsec += SETTLE_STEP_NS;
	until.tv_sec += until.tv_nsec / SECOND_NS;
	until.tv_nsec %= SECOND_NS;
	while (!all_seen(desk))
		if (pthread_cond_timedwait(&desk->changed, &desk->lock, &until) != 0)
			return false;
	return true;
}

void
desk_power_off_idle_cards(struct desk *desk)
{
	for (size_t i = 0; i < desk->reader_count; i++) {
		struct reader *const reader = &desk->readers[i];

		if (reader->seat != NULL && seat_idle_too_long(reader->seat)) {
			seat_note(reader->seat, "idle, switched off");
			desk_place(reader, NULL);
		}
	}
}

static enum wire_status
transmit(struct reader *reader, struct wire_message *message)
{
	const struct wire_message command = *message;
	struct writer reply = writer_over(message->data, REPLY_MAX);
	const enum delivery delivery =
	    seat_transmit(reader->seat, cursor_over(command.data, command.len), &reply);

	message->len = (uint16_t)reply.len;
	if (delivery != PULLED)
		return delivery == DELIVERED ? WIRE_OK : WIRE_NO_ANSWER;
	desk_place(reader, NULL);
	return WIRE_NO_CARD;
}

static enum wire_status
answer(struct reader *reader, struct wire_message *message)
{
	message->generation = reader->generation;
	if (reader->unplugged)
		return WIRE_NO_READER;
	if (reader->seat == NULL)
		return WIRE_NO_CARD;
	if (message->code == WIRE_TRANSMIT)
		return transmit(reader, message);
	if (message->code == WIRE_POWER_UP || message->code == WIRE_POWER_DOWN)
		card_power_off(&reader->seat->card);
	reader->seat->resets += message->code == WIRE_POWER_UP;
	return WIRE_OK;
}

static void
handle(const struct connection *connection, struct wire_message *message)
{
	struct reader *const reader = &connection->desk->readers[message->reader];

	if (message->code != WIRE_WATCH) {
		message->code = (uint8_t)answer(reader, message);
		(void)send(connection->fd, message, sizeof(*message), MSG_NOSIGNAL);
		return;
	}
	reader->watcher = connection->fd;
	reader->generation_seen = message->generation;
	if (reader->generation_seen != reader->generation)
		wake_watcher(reader);
	(void)pthread_cond_broadcast(&connection->desk->changed);
}

static void *
serve_connection(void *argument)
{
	struct connection *const connection = argument;
	struct desk *const desk = connection->desk;
	struct wire_message message;

	while (recv(connection->fd, &message, sizeof(message), 0) == (ssize_t)sizeof(message) &&
	    message.reader < desk->reader_count && message.len <= WIRE_DATA_MAX) {
		(void)pthread_mutex_lock(&desk->lock);
		handle(connection, &message);
		(void)pthread_mutex_unlock(&desk->lock);
	}
	(void)pthread_mutex_lock(&desk->lock);
	for (size_t i = 0; i < desk->reader_count; i++)
		if (desk->readers[i].watcher == connection->fd)
			desk->readers[i].watcher = -1;
	(void)close(connection->fd);
	free(connection);
	(void)pthread_cond_broadcast(&desk->changed);
	(void)pthread_mutex_unlock(&desk->lock);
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
	struct desk *const desk = argument;
	int fd;

	while ((fd = accept4(desk->listener, NULL, NULL, SOCK_CLOEXEC)) >= 0) {
		struct connection *const connection = malloc(sizeof(*connection));

		if (connection != NULL)
			*connection = (struct connection){ desk, fd };
		if (connection == NULL || !spawn(serve_connection, connection)) {
			(void)close(fd);
			free(connection);
		}
	}
	return NULL;
}

bool
desk_start(struct desk *desk, int listener)
{
	desk->listener = listener;
	for (size_t i = 0; i < desk->reader_count; i++) {
		desk->readers[i].watcher = -1;
		desk_place(&desk->readers[i], i < desk->seat_count ? &desk->seats[i] : NULL);
	}
	return spawn(accept_connections, desk);
}
