/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/cards/manager-load.h"

enum { HEADER = 1, DIRECTORY = 2, APPLET = 3, IMPORT = 4, EXPORT = 10, DESCRIPTOR = 11 };
enum { LAST_BLOCK = 0x80, LOAD_FILE = 0xC4, IMPORT_MISSING = 0x6438 };

static const uint8_t order[] = { HEADER, DIRECTORY, IMPORT, APPLET, 6, 7, 8, EXPORT, 5, 9,
	DESCRIPTOR };

bool
card_aid_take(struct cursor *data, struct card_aid *aid)
{
	return BLOB_SET(*aid, cursor_take(data, cursor_u8(data))) && aid->len >= AID_MIN;
}

bool
card_aid_is(const struct card_aid *aid, struct cursor bytes)
{
	return aid->len > 0 && cursor_equals(bytes, aid->data, aid->len);
}

static bool
is_optional(uint8_t tag)
{
	return tag == APPLET || tag == EXPORT || tag == DESCRIPTOR;
}

static bool
start_component(struct card_load *load)
{
	struct cursor head = BLOB_CURSOR(load->head);
	const uint8_t tag = cursor_u8(&head);

	while (load->components < sizeof(order) && order[load->components] != tag &&
	    is_optional(order[load->components]))
		load->components++;
	if (load->components == sizeof(order) || order[load->components++] != tag)
		return false;
	load->body_left = load->sizes[tag] = cursor_u16(&head);
	return true;
}

static bool
take_byte(struct card_load *load, uint8_t byte)
{
	if (load->body_left == 0) {
		load->head.len %= sizeof(load->head.data);
		load->head.data[load->head.len++] = byte;
		return load->head.len < sizeof(load->head.data) || start_component(load);
	}
	load->body_left--;
	if (load->head.data[0] > IMPORT)
		return true;
	if (load->kept.len == MANAGER_KEPT_MAX)
		return false;
	load->kept.data[load->kept.len++] = byte;
	return true;
}

static bool
start_file(struct card_load *load, struct cursor *data)
{
	if (cursor_u8(data) != LOAD_FILE)
		return false;
	if ((load->left = cursor_u8(data)) > 0x80)
		load->left = (size_t)cursor_big_endian(data, load->left - 0x80);
	return !data->failed;
}

uint16_t
load_block(struct card_load *load, const struct apdu *apdu)
{
	const bool was_open = load->open;
	struct cursor data = apdu->data;

	load->open = false;
	if (!was_open)
		return ISO_CONDITIONS;
	if ((apdu->p1 & ~LAST_BLOCK) != 0 || apdu->p2 != load->next_block++)
		return ISO_WRONG_P1P2;
	if ((load->components == 0 && !start_file(load, &data)) || data.left > load->left)
		return ISO_WRONG_DATA;
	load->left -= data.left;
	while (data.left > 0)
		if (!take_byte(load, cursor_u8(&data)))
			return ISO_WRONG_DATA;
	if ((apdu->p1 == LAST_BLOCK) != (load->left == 0))
		return ISO_WRONG_DATA;
	load->open = load->left > 0;
	return ISO_OK;
}

static bool
is_whole(const struct card_load *load, struct cursor directory)
{
	for (size_t tag = HEADER; tag < DESCRIPTOR; tag++)
		if (cursor_u16(&directory) != load->sizes[tag])
			return false;
	return load->components >= sizeof(order) - 1 && load->body_left == 0 &&
	    load->head.len == sizeof(load->head.data);
}

static bool
take_package(struct cursor *data, struct card_package *package)
{
	*package = (struct card_package){ 0 };
	package->minor = cursor_u8(data);
	package->major = cursor_u8(data);
	return card_aid_take(data, &package->aid);
}

/* Of Java Card 3.0.4 it has java.lang, the framework, security, crypto and extended APDUs. */
static bool
is_built_in(const struct card_package *import, bool newer)
{
	static const uint8_t prefix[] = { 0xA0, 0x00, 0x00, 0x00, 0x62 };
	struct cursor aid = BLOB_CURSOR(import->aid);
	const bool java_card =
	    cursor_equals(cursor_take(&aid, sizeof(prefix)), prefix, sizeof(prefix));
	const uint16_t number = cursor_u16(&aid);

	if (!java_card || !cursor_finished(&aid) || import->major != 1)
		return false;
	if (number == 0x0101 || number == 0x0102 || number == 0x0201)
		return import->minor <= (newer && number == 0x0102 ? 6 : 5);
	return (number == 0x0001 || number == 0x0209) && import->minor == 0;
}

static bool
can_import(
    const struct card_package *import, const struct card_package *present, size_t count, bool newer)
{
	for (size_t i = 0; i < count; i++)
		if (card_aid_is(&present[i].aid, BLOB_CURSOR(import->aid)))
			return present[i].major == import->major &&
			    present[i].minor >= import->minor;
	return is_built_in(import, newer);
}

uint16_t
load_link(const struct card_load *load, const bool readings[READING_COUNT],
    const struct card_package *present, size_t count, struct card_package *package)
{
	struct cursor kept = BLOB_CURSOR(load->kept);
	struct cursor header = cursor_take(&kept, load->sizes[HEADER]);
	const struct cursor directory = cursor_take(&kept, load->sizes[DIRECTORY]);
	struct cursor imports = cursor_take(&kept, load->sizes[IMPORT]);
	struct cursor classes = kept;
	const size_t class_count = cursor_u8(&classes);
	struct card_package import;

	if (!is_whole(load, directory) || cursor_u32(&header) != 0xDECAFFED ||
	    cursor_u8(&header) > 2 || cursor_u8(&header) != 2)
		return ISO_WRONG_DATA;
	(void)cursor_u8(&header); /* its flags */
	if (!take_package(&header, package) ||
	    !card_aid_is(&load->announced, BLOB_CURSOR(package->aid)))
		return ISO_WRONG_DATA;
	for (size_t left = cursor_u8(&imports); left > 0; left--) {
		if (!take_package(&imports, &import))
			return ISO_WRONG_DATA;
		if (!can_import(&import, present, count, readings[READING_GP_NEWER_API]))
			return readings[READING_GP_LOAD_6438] ? IMPORT_MISSING : ISO_WRONG_DATA;
	}
	if (class_count > MANAGER_CLASSES_MAX)
		return ISO_NO_MEMORY;
	for (size_t i = 0; i < class_count; i++)
		if (!card_aid_take(&classes, &package->classes[i]) ||
		    cursor_take(&classes, 2).failed)
			return ISO_WRONG_DATA;
	return ISO_OK;
}
