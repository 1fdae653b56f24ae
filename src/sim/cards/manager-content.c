/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/cards/manager-content.h"

#include "sim/cards/manager-load.h"
#include "sim/cards/purse.h"

enum { BUILT_IN = 3, MORE_DATA = 0x6310, PAGE_MAX = 256 };
enum { LIST_MANAGER = 0x80, LIST_APPLETS = 0x40, LIST_PACKAGES = 0x20, LIST_CLASSES = 0x10 };
enum { FOR_LOAD = 0x02, FOR_INSTALL_AND_SELECT = 0x0C, WITH_APPLETS = 0x80 };

static const struct card_aid own_package = { 5, "KM104" };
static const struct card_aid own_applet = { 6, "KM104" };
static const struct card_aid wallet_package = { 13, "CWMINIEWALLET" };
static const struct card_aid purse_package = { 6, "\xF0T104P" };

/* All that is on the card: what the card manager stores, and what the models imply. */
struct content {
	struct card_package packages[BUILT_IN + MANAGER_PACKAGES_MAX];
	struct card_applet applets[BUILT_IN + MANAGER_APPLETS_MAX];
	size_t package_count, applet_count;
};

struct cursor
manager_aid(void)
{
	static const uint8_t aid[] = { 0xA0, 0x00, 0x00, 0x00, 0x03, 0x00, 0x00, 0x00 };

	return cursor_over(aid, sizeof(aid));
}

static const struct card_package *
find_package(const struct content *content, struct cursor aid)
{
	for (size_t i = 0; i < content->package_count; i++)
		if (card_aid_is(&content->packages[i].aid, aid))
			return &content->packages[i];
	return NULL;
}

static const struct card_applet *
find_applet(const struct content *content, struct cursor aid)
{
	for (size_t i = 0; i < content->applet_count; i++)
		if (card_aid_is(&content->applets[i].aid, aid))
			return &content->applets[i];
	return NULL;
}

/* A wallet that came with the card, or from t104-sim set, has no stored package. */
static void
add_model(struct content *content, const struct card_aid *package, uint8_t major, struct cursor aid)
{
	struct card_applet applet = { .package = *package };

	if (!BLOB_SET(applet.aid, aid) || aid.left == 0)
		return;
	content->applets[content->applet_count++] = applet;
	if (find_package(content, BLOB_CURSOR(*package)) == NULL)
		content->packages[content->package_count++] =
		    (struct card_package){ *package, major, 0, { applet.aid } };
}

static void
gather(const struct t104_card *card, struct content *content)
{
	const struct card_manager *const manager = &card->manager;

	content->package_count = content->applet_count = 0;
	add_model(content, &own_package, 1, BLOB_CURSOR(own_applet));
	for (size_t i = 0; i < MANAGER_PACKAGES_MAX; i++)
		if (manager->packages[i].aid.len > 0)
			content->packages[content->package_count++] = manager->packages[i];
	add_model(content, &wallet_package, 1, BLOB_CURSOR(card->wallet.aid));
	if (card->purse.installed)
		add_model(content, &purse_package, (uint8_t)card->purse.version, card_purse_aid());
	for (size_t i = 0; i < MANAGER_APPLETS_MAX; i++)
		if (manager->applets[i].aid.len > 0)
			content->applets[content->applet_count++] = manager->applets[i];
}

bool
content_selects_idle_applet(const struct card_manager *manager, const struct apdu *apdu)
{
	for (size_t i = 0; i < MANAGER_APPLETS_MAX; i++)
		if (apdu_selects(apdu, BLOB_CURSOR(manager->applets[i].aid)))
			return true;
	return false;
}

static void
start_item(struct writer *item, struct cursor aid, uint8_t life_cycle)
{
	writer_ber(item, 0x4F, aid.next, aid.left);
	writer_u8(item, 0x9F);
	writer_ber(item, 0x70, &life_cycle, 1);
}

/* Writes nothing past the end of the list. */
static void
describe(const struct content *content, uint8_t list, size_t index, struct writer *item)
{
	if (list == LIST_MANAGER && index == 0) {
		start_item(item, manager_aid(), 0x01); /* OP_READY */
		writer_ber(item, 0xC5, "\x9E", 1);
	} else if (list == LIST_APPLETS && index < content->applet_count) {
		const struct card_applet *const applet = &content->applets[index];

		start_item(item, BLOB_CURSOR(applet->aid), 0x07); /* SELECTABLE */
		writer_ber(item, 0xC5, "", 1);
		writer_ber(item, 0xC4, applet->package.data, applet->package.len);
	} else if (list <= LIST_PACKAGES && index < content->package_count) {
		const struct card_package *const package = &content->packages[index];
		const struct card_aid *const classes = package->classes;
		const uint8_t version[] = { package->major, package->minor };

		start_item(item, BLOB_CURSOR(package->aid), 0x01); /* LOADED */
		writer_ber(item, 0xCE, version, sizeof(version));
		for (size_t i = 0; list == LIST_CLASSES && i < MANAGER_CLASSES_MAX; i++)
			if (classes[i].len > 0)
				writer_ber(item, 0x84, classes[i].data, classes[i].len);
	}
}

/* The older format has the AID, the life cycle and the privileges, and no tags. */
static void
put_untagged(struct writer *reply, struct cursor item)
{
	struct cursor aid;

	(void)cursor_u8(&item);
	aid = cursor_ber_value(&item);
	(void)cursor_take(&item, 3);
	writer_u8(reply, (uint8_t)aid.left);
	writer_bytes(reply, aid.next, aid.left);
	writer_u8(reply, cursor_u8(&item));
	writer_u8(reply, 0);
}

uint16_t
content_get_status(struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	const uint8_t list = apdu->p1;
	const uint8_t first_page = card->readings[READING_GP_OLD_STATUS] ? 0x00 : 0x02;
	size_t index = card->manager.listed;
	struct content content;

	card->manager.listed = 0;
	if ((list != LIST_MANAGER && list != LIST_APPLETS && list != LIST_PACKAGES &&
		list != LIST_CLASSES) ||
	    (apdu->p2 != first_page && (apdu->p2 != first_page + 1 || index == 0)))
		return ISO_WRONG_P1P2;
	if (!cursor_equals(apdu->data, "\x4F", 2))
		return ISO_WRONG_DATA;
	gather(card, &content);
	for (index = apdu->p2 == first_page ? 0 : index;; index++) {
		uint8_t buffer[0x7F];
		struct writer item = writer_over(buffer, sizeof(buffer));

		describe(&content, list, index, &item);
		if (item.len == 0)
			return ISO_OK;
		if (reply->len + 2 + item.len > PAGE_MAX && card->readings[READING_GP_CUT_LIST]) {
			const uint8_t head[] = { 0xE3, (uint8_t)item.len };

			writer_bytes(reply, head, reply->len + 2 <= PAGE_MAX ? 2 : 0);
			writer_bytes(
			    reply, buffer, reply->len < PAGE_MAX ? PAGE_MAX - reply->len : 0);
			return ISO_OK;
		}
		if (reply->len + 2 + item.len > PAGE_MAX) {
			card->manager.listed = index;
			return MORE_DATA;
		}
		if (card->readings[READING_GP_OLD_STATUS])
			put_untagged(reply, cursor_over(buffer, item.len));
		else
			writer_ber(reply, 0xE3, buffer, item.len);
	}
}

static bool
is_taken(const struct content *content, const struct card_aid *aid)
{
	return find_package(content, BLOB_CURSOR(*aid)) != NULL ||
	    find_applet(content, BLOB_CURSOR(*aid)) != NULL || card_aid_is(aid, manager_aid());
}

static uint16_t
install_for_load(struct card_manager *manager, const struct content *content, struct cursor data)
{
	struct card_load load = { .open = true };
	const bool named = card_aid_take(&data, &load.announced);
	const struct cursor domain = cursor_take(&data, cursor_u8(&data));
	const struct cursor own = manager_aid();

	/* The hash, the parameters and the token. */
	for (int i = 0; i < 3; i++)
		(void)cursor_ber_value(&data);
	if (!named || !cursor_finished(&data))
		return ISO_WRONG_DATA;
	if (domain.left > 0 && !cursor_equals(domain, own.next, own.left))
		return ISO_NO_REFERENCE;
	if (is_taken(content, &load.announced))
		return ISO_CONDITIONS;
	manager->load = load;
	return ISO_OK;
}

static uint16_t
make_applet(struct t104_card *card, const struct card_package *package, const struct card_aid *aid)
{
	struct card_applet *const applets = card->manager.applets;

	if (card->readings[READING_GP_FAILING_INSTALL])
		return ISO_CONDITIONS;
	if (card_aid_is(&wallet_package, BLOB_CURSOR(package->aid))) {
		if (card->wallet.aid.len > 0)
			return ISO_NO_MEMORY;
		(void)BLOB_SET(card->wallet.aid, BLOB_CURSOR(*aid));
		return ISO_OK;
	}
	if (card_aid_is(&purse_package, BLOB_CURSOR(package->aid))) {
		/* It registers under its own AID, whichever one it is given. */
		if (!card_aid_is(aid, card_purse_aid()))
			return ISO_WRONG_DATA;
		card_purse_install(&card->purse);
		if (package->major == 1)
			card->purse.version = 1;
		return ISO_OK;
	}
	for (size_t i = 0; i < MANAGER_APPLETS_MAX; i++) {
		if (applets[i].aid.len == 0) {
			applets[i] = (struct card_applet){ *aid, package->aid };
			return ISO_OK;
		}
	}
	return ISO_NO_MEMORY;
}

static uint16_t
install_for_install(struct t104_card *card, const struct content *content, struct cursor data)
{
	const struct card_package *const package =
	    find_package(content, cursor_take(&data, cursor_u8(&data)));
	const struct cursor class = cursor_take(&data, cursor_u8(&data));
	struct card_aid aid;
	const bool named = card_aid_take(&data, &aid);
	const struct cursor privileges = cursor_take(&data, cursor_u8(&data));
	struct cursor parameters = cursor_ber_value(&data);

	(void)cursor_ber_value(&data); /* the token */
	if (!named || !cursor_finished(&data) || (privileges.left != 1 && privileges.left != 3) ||
	    cursor_u8(&parameters) != 0xC9)
		return ISO_WRONG_DATA;
	for (size_t i = 0; package != NULL && i < MANAGER_CLASSES_MAX; i++)
		if (card_aid_is(&package->classes[i], class))
			return is_taken(content, &aid) ? ISO_CONDITIONS :
							 make_applet(card, package, &aid);
	return ISO_NO_REFERENCE;
}

uint16_t
content_install(struct t104_card *card, const struct apdu *apdu)
{
	struct content content;

	gather(card, &content);
	if (apdu->p1 == FOR_LOAD && apdu->p2 == 0)
		return install_for_load(&card->manager, &content, apdu->data);
	if (apdu->p1 == FOR_INSTALL_AND_SELECT && apdu->p2 == 0)
		return install_for_install(card, &content, apdu->data);
	return ISO_WRONG_P1P2;
}

static uint16_t
store_package(struct card_manager *manager, const struct card_package *package)
{
	struct card_package *place = NULL;

	for (size_t i = MANAGER_PACKAGES_MAX; i-- > 0;) {
		if (card_aid_is(&manager->packages[i].aid, BLOB_CURSOR(package->aid)))
			return ISO_OK;
		if (manager->packages[i].aid.len == 0)
			place = &manager->packages[i];
	}
	if (place == NULL)
		return ISO_NO_MEMORY;
	*place = *package;
	return ISO_OK;
}

uint16_t
content_load(struct t104_card *card, const struct apdu *apdu)
{
	struct card_load *const load = &card->manager.load;
	struct card_package package;
	struct content content;
	uint16_t sw = load_block(load, apdu);

	if (sw != ISO_OK || load->open)
		return sw;
	gather(card, &content);
	sw = load_link(load, card->readings, content.packages, content.package_count, &package);
	return sw != ISO_OK ? sw : store_package(&card->manager, &package);
}

/* Only the purse frees its container. The vendor's wallet is not told that it is deleted. */
static void
remove_applet(struct t104_card *card, const struct card_applet *applet)
{
	const struct cursor aid = BLOB_CURSOR(applet->aid);

	if (card_aid_is(&wallet_package, BLOB_CURSOR(applet->package))) {
		card->wallet = (struct vendor_wallet){ 0 };
	} else if (card_aid_is(&purse_package, BLOB_CURSOR(applet->package))) {
		(void)openapi_destroy(&card->platform, aid);
		card->purse = (struct card_purse){ 0 };
	}
	for (size_t i = 0; i < MANAGER_APPLETS_MAX; i++)
		if (card_aid_is(&card->manager.applets[i].aid, aid))
			card->manager.applets[i] = (struct card_applet){ 0 };
}

static uint16_t
remove_package(
    struct t104_card *card, const struct content *content, struct cursor aid, bool with_applets)
{
	for (size_t i = 0; i < content->applet_count; i++) {
		if (!card_aid_is(&content->applets[i].package, aid))
			continue;
		if (!with_applets)
			return ISO_CONDITIONS;
		remove_applet(card, &content->applets[i]);
	}
	for (size_t i = 0; i < MANAGER_PACKAGES_MAX; i++)
		if (card_aid_is(&card->manager.packages[i].aid, aid))
			card->manager.packages[i] = (struct card_package){ 0 };
	return ISO_OK;
}

uint16_t
content_delete(struct t104_card *card, const struct apdu *apdu)
{
	struct cursor data = apdu->data;
	const struct card_package *package;
	const struct card_applet *applet;
	struct content content;
	struct card_aid aid;
	uint16_t sw;

	if (apdu->p1 != 0 || (apdu->p2 & ~WITH_APPLETS) != 0)
		return ISO_WRONG_P1P2;
	if (cursor_u8(&data) != 0x4F || !card_aid_take(&data, &aid) || !cursor_finished(&data))
		return ISO_WRONG_DATA;
	gather(card, &content);
	applet = find_applet(&content, BLOB_CURSOR(aid));
	package = find_package(&content, BLOB_CURSOR(*(applet != NULL ? &applet->package : &aid)));
	if (package == NULL)
		return card_aid_is(&aid, manager_aid()) ? ISO_CONDITIONS : ISO_NO_REFERENCE;
	/* A real card might let its management applet go. This model cannot do without it. */
	if (card_aid_is(&own_package, BLOB_CURSOR(package->aid)))
		return ISO_CONDITIONS;
	if (applet == NULL)
		return remove_package(card, &content, BLOB_CURSOR(aid), apdu->p2 == WITH_APPLETS);
	/* The package stays, also one that only its model implied. */
	if ((sw = store_package(&card->manager, package)) == ISO_OK)
		remove_applet(card, applet);
	return sw;
}
