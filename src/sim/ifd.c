/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The reader driver that pcscd loads. It only forwards to t104-sim. */
#include "sim/wire.h"

#include <ifdhandler.h>
#include <poll.h>
#include <reader.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

struct link {
	int requests, events, interrupt;
	uint8_t reader;
	UCHAR atr[MAX_ATR_SIZE]; /* from the last power-up */
	DWORD atr_len;
};

/* pcscd never enters one reader from two threads, except to wait for or interrupt an event. */
static struct link links[WIRE_READERS_MAX];
/* Per thread, since only what pcscd's event thread saw counts as taken in. */
static _Thread_local uint32_t generation_seen;

static struct link *
link_of(DWORD lun)
{
	return &links[(lun >> 16) % WIRE_READERS_MAX];
}

static int
connect_to_simulator(void)
{
	const char *const path = getenv(WIRE_SOCKET_VARIABLE);
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	int fd;

	if (path == NULL || (fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0)) < 0)
		return -1;
	(void)snprintf(address.sun_path, sizeof(address.sun_path), "%s", path);
	if (connect(fd, (const struct sockaddr *)&address, sizeof(address)) == 0)
		return fd;
	(void)close(fd);
	return -1;
}

static RESPONSECODE
ask(DWORD lun, struct wire_message *message)
{
	static const RESPONSECODE results[] = { IFD_SUCCESS, IFD_ICC_NOT_PRESENT,
		IFD_RESPONSE_TIMEOUT, IFD_NO_SUCH_DEVICE };
	const struct link *const link = link_of(lun);

	message->reader = link->reader;
	if (send(link->requests, message, sizeof(*message), MSG_NOSIGNAL) < 0 ||
	    recv(link->requests, message, sizeof(*message), 0) != (ssize_t)sizeof(*message) ||
	    message->code > WIRE_NO_READER || message->len > WIRE_DATA_MAX)
		return IFD_COMMUNICATION_ERROR;
	return results[message->code];
}

RESPONSECODE
IFDHICCPresence(DWORD Lun)
{
	struct wire_message message = { .code = WIRE_PRESENCE };
	const RESPONSECODE result = ask(Lun, &message);

	generation_seen = message.generation;
	return result == IFD_SUCCESS ? IFD_ICC_PRESENT : result;
}

RESPONSECODE
IFDHCloseChannel(DWORD Lun)
{
	struct link *const link = link_of(Lun);

	(void)close(link->requests);
	(void)close(link->events);
	(void)close(link->interrupt);
	*link = (struct link){ .requests = -1, .events = -1, .interrupt = -1 };
	return IFD_SUCCESS;
}

RESPONSECODE
IFDHCreateChannel(DWORD Lun, DWORD Channel)
{
	RESPONSECODE result;

	*link_of(Lun) = (struct link){
		.requests = connect_to_simulator(),
		.events = connect_to_simulator(),
		.interrupt = eventfd(0, EFD_CLOEXEC),
		.reader = (uint8_t)Channel,
	};
	result = IFDHICCPresence(Lun);
	if (result == IFD_ICC_PRESENT || result == IFD_ICC_NOT_PRESENT)
		return IFD_SUCCESS;
	(void)IFDHCloseChannel(Lun);
	return result;
}

/* pcscd takes a driver with this function for version 3. The configuration gives no name. */
RESPONSECODE
IFDHCreateChannelByName(DWORD Lun, LPSTR DeviceName)
{
	return IFDHCreateChannel(Lun, strtoul(DeviceName, NULL, 10));
}

static RESPONSECODE
wait_for_event(DWORD lun, int timeout)
{
	const struct link *const link = link_of(lun);
	struct wire_message message = { WIRE_WATCH, link->reader, .generation = generation_seen };
	struct pollfd sources[] = { { link->events, POLLIN, 0 }, { link->interrupt, POLLIN, 0 } };

	if (send(link->events, &message, sizeof(message), MSG_NOSIGNAL) < 0 ||
	    poll(sources, 2, timeout) < 0)
		return IFD_COMMUNICATION_ERROR;
	for (size_t i = 0; i < 2; i++)
		if (sources[i].revents != 0 && read(sources[i].fd, &message, sizeof(message)) <= 0)
			return IFD_COMMUNICATION_ERROR;
	return IFD_SUCCESS;
}

static RESPONSECODE
stop_waiting(DWORD lun)
{
	return eventfd_write(link_of(lun)->interrupt, 1) == 0 ? IFD_SUCCESS :
								IFD_COMMUNICATION_ERROR;
}

static RESPONSECODE
give(PUCHAR out, PDWORD room, const void *value, size_t len)
{
	if (*room < len)
		return IFD_ERROR_INSUFFICIENT_BUFFER;
	memcpy(out, value, len);
	*room = len;
	return IFD_SUCCESS;
}

RESPONSECODE
IFDHGetCapabilities(DWORD Lun, DWORD Tag, PDWORD Length, PUCHAR Value)
{
	RESPONSECODE (*const waiter)(DWORD, int) = wait_for_event;
	RESPONSECODE (*const stopper)(DWORD) = stop_waiting;
	const UCHAR number = Tag == TAG_IFD_SIMULTANEOUS_ACCESS ? WIRE_READERS_MAX : 1;
	const struct link *const link = link_of(Lun);

	switch (Tag) {
	case TAG_IFD_ATR:
	case SCARD_ATTR_ATR_STRING:
		return give(Value, Length, link->atr, link->atr_len);
	case TAG_IFD_SIMULTANEOUS_ACCESS:
	case TAG_IFD_SLOTS_NUMBER:
	case TAG_IFD_THREAD_SAFE:
		return give(Value, Length, &number, sizeof(number));
	case TAG_IFD_POLLING_THREAD_WITH_TIMEOUT:
		return give(Value, Length, (const void *)&waiter, sizeof(waiter));
	case TAG_IFD_STOP_POLLING_THREAD:
		return give(Value, Length, (const void *)&stopper, sizeof(stopper));
	default:
		return IFD_ERROR_TAG;
	}
}

RESPONSECODE
IFDHPowerICC(DWORD Lun, DWORD Action, PUCHAR Atr, PDWORD AtrLength)
{
	struct wire_message message = { .code = Action == IFD_POWER_DOWN ? WIRE_POWER_DOWN :
									   WIRE_POWER_UP };
	const RESPONSECODE result = ask(Lun, &message);
	struct link *const link = link_of(Lun);

	if (Action == IFD_POWER_DOWN)
		return IFD_SUCCESS;
	link->atr_len = result == IFD_SUCCESS && message.len <= MAX_ATR_SIZE ? message.len : 0;
	memcpy(link->atr, message.data, link->atr_len);
	memcpy(Atr, link->atr, link->atr_len);
	*AtrLength = link->atr_len;
	return link->atr_len > 0 ? IFD_SUCCESS : IFD_ERROR_POWER_ACTION;
}

RESPONSECODE
IFDHTransmitToICC(DWORD Lun, SCARD_IO_HEADER SendPci, PUCHAR TxBuffer, DWORD TxLength,
    PUCHAR RxBuffer, PDWORD RxLength, PSCARD_IO_HEADER RecvPci)
{
	struct wire_message message = { .code = WIRE_TRANSMIT, .len = (uint16_t)TxLength };
	RESPONSECODE result = IFD_COMMUNICATION_ERROR;

	if (RecvPci != NULL)
		*RecvPci = SendPci;
	if (TxLength <= WIRE_DATA_MAX) {
		memcpy(message.data, TxBuffer, TxLength);
		if ((result = ask(Lun, &message)) == IFD_SUCCESS)
			result = give(RxBuffer, RxLength, message.data, message.len);
	}
	if (result != IFD_SUCCESS)
		*RxLength = 0;
	return result;
}

/* pcscd requires the rest. A contactless reader has nothing to set. */
#pragma GCC diagnostic ignored "-Wunused-parameter"
/* NOLINTBEGIN(misc-unused-parameters) */

RESPONSECODE
IFDHSetCapabilities(DWORD Lun, DWORD Tag, DWORD Length, PUCHAR Value)
{
	return IFD_ERROR_TAG;
}

RESPONSECODE
IFDHSetProtocolParameters(
    DWORD Lun, DWORD Protocol, UCHAR Flags, UCHAR PTS1, UCHAR PTS2, UCHAR PTS3)
{
	return IFD_SUCCESS;
}

RESPONSECODE
IFDHControl(DWORD Lun, DWORD dwControlCode, PUCHAR TxBuffer, DWORD TxLength, PUCHAR RxBuffer,
    DWORD RxLength, LPDWORD pdwBytesReturned)
{
	*pdwBytesReturned = 0;
	return dwControlCode == CM_IOCTL_GET_FEATURE_REQUEST ? IFD_SUCCESS :
							       IFD_ERROR_NOT_SUPPORTED;
}

/* NOLINTEND(misc-unused-parameters) */
