/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "globalplatform/manager.h"
#include "globalplatform/tlv.h"

enum { TAG_AID = 0x4F, TAG_PACKAGE = 0xC4, TAG_VERSION = 0xCE, TAG_ITEM = 0xE3 };
enum { TAG_LIFE_CYCLE = 0x9F70 };
enum {
	WITH_TAGS = 0x02,
	NEXT_PAGE = 0x01,
	SW_MORE = 0x6310,
	SW_PARAMETERS = 0x6A86,
	SW_WRONG_P1P2 = 0x6B00
};
/* A last page of this length may have had no room for the next item. */
enum { ANSWERS_MAX = 8192, FULL_PAGE = 208 };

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

/* An item of the older format starts with the length of its AID, which is never that tag. */
static bool
take_item(struct cursor *list, struct gp_item *item)
{
	uint16_t tag = 0;
	bool named;

	if (list->next[0] == TAG_ITEM)
		return read_item(tlv_next(list, &tag), item);
	named = aid_set(&item->aid, cursor_take(list, cursor_u8(list)));
	item->life_cycle = cursor_u8(list);
	(void)cursor_u8(list); /* its privileges */
	return named && !list->failed;
}

static enum gp_error
read_items(struct cursor list, bool last_page_full, enum gp_kind kind, struct gp_registry *registry)
{
	registry->cut_short = registry->cut_short || last_page_full;
	while (list.left > 0) {
		struct gp_item item = { .kind = kind };

		if (!take_item(&list, &item))
			return list.failed && last_page_full ? GP_OK : GP_ERR_BAD_ANSWER;
		if (registry->count < GP_ITEMS_MAX)
			registry->items[registry->count++] = item;
		else
			registry->cut_short = true;
	}
	return GP_OK;
}

/* GlobalPlatform 2.0.1 has no tags, and its cards refuse the P2 that asks for them. */
static enum gp_error
ask_status(struct gp_channel *channel, enum gp_kind kind, uint8_t page, struct answer *answer)
{
	static const uint8_t any_aid[] = { TAG_AID, 0 };
	struct command status = { 0, GP_GET_STATUS, (uint8_t)kind, page | WITH_TAGS, any_aid,
		sizeof(any_aid), ANSWER_MAX };
	enum gp_error error;

	if (!channel->untagged_status) {
		if ((error = gp_exchange(channel, status, answer)) != GP_OK)
			return error;
		if (page == NEXT_PAGE ||
		    (answer->sw != SW_PARAMETERS && answer->sw != SW_WRONG_P1P2))
			return GP_OK;
		channel->untagged_status = true;
	}
	status.p2 = page;
	return gp_exchange(channel, status, answer);
}

enum gp_error
gp_list_kind(struct gp_channel *channel, enum gp_kind kind, struct gp_registry *registry)
{
	uint8_t buffer[ANSWERS_MAX];
	struct writer list = writer_over(buffer, sizeof(buffer));
	struct answer answer;

	/* A page may end in the middle of an item. */
	do {
		const enum gp_error error =
		    ask_status(channel, kind, list.len > 0 ? NEXT_PAGE : 0, &answer);

		if (error != GP_OK)
			return error;
		if (gp_found_nothing(channel))
			break;
		if (answer.sw != SW_OK && answer.sw != SW_MORE)
			return GP_ERR_REFUSED;
		writer_bytes(&list, answer.data, answer.len);
		if (list.failed || (answer.sw == SW_MORE && answer.len == 0))
			return GP_ERR_BAD_ANSWER;
	} while (answer.sw == SW_MORE);
	return read_items(cursor_over(buffer, list.len), answer.len >= FULL_PAGE, kind, registry);
}

enum gp_error
gp_list(struct gp_channel *channel, struct gp_registry *registry)
{
	enum gp_error error;

	registry->count = 0;
	registry->cut_short = false;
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
