/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The management applet's settings. A write goes out once, and counts when the card proves it. */
#include "card-t104/admin/admin.h"
#include "card-t104/protocol/parse.h"

enum t104_error
admin_read_timeout(struct admin *admin, uint16_t *timeout)
{
	const struct command read = { CLA_ENVELOPED, INS_READ, .p1 = READ_TIMEOUT };
	struct answer answer;
	const enum t104_error error = channel_read(admin->link, &read, &answer);

	return error != T104_OK ? error : t104_decode_timeout(answer_cursor(&answer), timeout);
}

enum t104_error
admin_read_occupancy(struct admin *admin, bool occupied[T104_CONTAINERS])
{
	const struct command read = { CLA_ENVELOPED, INS_READ, .p1 = READ_OCCUPANCY };
	struct answer answer;
	const enum t104_error error = channel_read(admin->link, &read, &answer);

	return error != T104_OK ? error : t104_decode_occupancy(answer_cursor(&answer), occupied);
}

enum t104_error
admin_read_container(struct admin *admin, uint8_t index, struct t104_container *container)
{
	const struct command read = { CLA_ENVELOPED, INS_READ, READ_CONTAINER, .data = &index,
		.len = 1 };
	struct answer answer;
	const enum t104_error error = channel_read(admin->link, &read, &answer);

	if (error != T104_OK)
		return error;
	if (answer.len == 0)
		return T104_ERR_NO_CONTAINER;
	return t104_decode_container(answer_cursor(&answer), container);
}

enum t104_error
admin_read_containers(struct admin *admin, struct t104_container all[T104_CONTAINERS])
{
	bool occupied[T104_CONTAINERS] = { false };
	enum t104_error error = admin_read_occupancy(admin, occupied);

	for (size_t i = 0; i < T104_CONTAINERS; i++) {
		all[i] = (struct t104_container){ 0 };
		if (error != T104_OK || !occupied[i])
			continue;
		/* The published code leaves a stale flag for a container that is not active. */
		if ((error = admin_read_container(admin, (uint8_t)i, &all[i])) ==
		    T104_ERR_NO_CONTAINER)
			error = T104_OK;
	}
	return error;
}

enum t104_error
admin_write(struct admin *admin, const struct command *write, struct written *out)
{
	struct answer answer;
	enum t104_error error;

	*out = (struct written){ .cause = T104_ERR_NOT_APPLIED };
	if ((error = admin_need_login(admin)) != T104_OK)
		return error;
	if ((error = link_send(admin->link, write, &answer)) == T104_OK)
		error = t104_error_from_sw(answer.sw);
	if (error == T104_ERR_SW_ROLE)
		admin->login.channel = 0;
	if (error != T104_OK)
		out->cause = error;
	out->proved = answer.authentic && error == T104_OK;
	return answer.authentic ? error : T104_OK;
}

enum t104_error
admin_set_timeout(struct admin *admin, uint16_t timeout)
{
	const uint8_t data[] = { (uint8_t)(timeout >> 8), (uint8_t)timeout };
	const struct command write = { CLA_ENVELOPED, INS_UPDATE, UPDATE_TIMEOUT, .data = data,
		.len = sizeof(data) };
	struct written written;
	enum t104_error error;
	uint16_t now = 0;

	if ((error = admin_write(admin, &write, &written)) != T104_OK || written.proved)
		return error;
	if ((error = admin_read_timeout(admin, &now)) != T104_OK)
		return error;
	return now == timeout ? T104_OK : written.cause;
}

enum t104_error
admin_cleanup(struct admin *admin, uint8_t *freed)
{
	const struct command write = { CLA_ENVELOPED, .ins = INS_CLEANUP };
	bool before[T104_CONTAINERS];
	bool after[T104_CONTAINERS];
	struct written written;
	enum t104_error error;

	*freed = 0;
	if ((error = admin_read_occupancy(admin, before)) != T104_OK)
		return error;
	if ((error = admin_write(admin, &write, &written)) != T104_OK)
		return error;
	if ((error = admin_read_occupancy(admin, after)) != T104_OK)
		return error;
	for (size_t i = 0; i < T104_CONTAINERS; i++)
		if (before[i] && !after[i])
			(*freed)++;
	if (written.proved || *freed > 0)
		return T104_OK;
	/* With nothing freed, the proof that the command arrived is a channel still in step. */
	if (written.cause == T104_ERR_NOT_APPLIED && admin_login_on_channel(admin))
		return T104_OK;
	return written.cause;
}
