/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "globalplatform/manager.h"
#include "globalplatform/tlv.h"

enum { TAG_AID = 0x4F, TAG_PACKAGE = 0xC4, TAG_VERSION = 0xCE, TAG_ITEM = 0xE3 };
enum { TAG_LIFE_CYCLE = 0x9F70 };
enum { WITH_TAGS = 0x02, NEXT_PAGE = 0x01, SW_MORE = 0x6310, SW_NONE = 0x6A88 };
enum { ANSWERS_MAX = 8192 };

static bool
read_item(struct cursor fields, struct gp_item *item)
{
	struct cursor life_cycle = tlv_find(fields, TAG_LIFE_CYCLE);
	struct cursor version = tlv_find(fields, TAG_VERSION);

	item->life_cycle = cursor_u8(&life_cycle);
	item->major = cursor_u8(&version);
	item->minor = cursor_u8(&version);
	item->has_version = !version.failed;
	(void)aid_set(&item->package, tlv_find(fields, TAG_PACKAGE));
	return aid_set(&item->aid, tlv_find(fields, TAG_AID));
}

static enum gp_error
read_items(struct cursor list, enum gp_kind kind, struct gp_registry *registry)
{
	while (list.left > 0) {
		struct gp_item item = { .kind = kind };
		uint16_t tag = 0;
		const struct cursor fields = tlv_next(&list, &tag);

		if (tag != TAG_ITEM || !read_item(fields, &item) || registry->count == GP_ITEMS_MAX)
			return GP_ERR_BAD_ANSWER;
		registry->items[registry->count++] = item;
	}
	return GP_OK;
}

enum gp_error
gp_list_kind(struct gp_channel *channel, enum gp_kind kind, struct gp_registry *registry)
{
	static const uint8_t any_aid[] = { TAG_AID, 0 };
	struct command status = { 0, GP_GET_STATUS, (uint8_t)kind, WITH_TAGS, any_aid,
		sizeof(any_aid), ANSWER_MAX };
	uint8_t buffer[ANSWERS_MAX];
	struct writer list = writer_over(buffer, sizeof(buffer));
	struct answer answer;

	/* A page may end in the middle of an item. */
	do {
		const enum gp_error error = gp_exchange(channel, status, &answer);

		if (error != GP_OK)
			return error;
		if (answer.sw == SW_NONE && list.len == 0)
			return GP_OK;
		if (answer.sw != SW_OK && answer.sw != SW_MORE)
			return GP_ERR_REFUSED;
		writer_bytes(&list, answer.data, answer.len);
		if (list.failed || (answer.sw == SW_MORE && answer.len == 0))
			return GP_ERR_BAD_ANSWER;
		status.p2 |= NEXT_PAGE;
	} while (answer.sw == SW_MORE);
	return read_items(cursor_over(buffer, list.len), kind, registry);
}

enum gp_error
gp_list(struct gp_channel *channel, struct gp_registry *registry)
{
	enum gp_error error;

	registry->count = 0;
	if ((error = gp_list_kind(channel, GP_MANAGER, registry)) != GP_OK)
		return error;
	if (registry->count != 1)
		return GP_ERR_BAD_ANSWER;
	if ((error = gp_list_kind(channel, GP_APPLET, registry)) != GP_OK)
		return error;
	return gp_list_kind(channel, GP_PACKAGE, registry);
}

const struct gp_item *
gp_find(const struct gp_registry *registry, enum gp_kind kind, const struct aid *aid)
{
	for (size_t i = 0; i < registry->count; i++)
		if (registry->items[i].kind == kind && aid_equals(&registry->items[i].aid, aid))
			return &registry->items[i];
	return NULL;
}
