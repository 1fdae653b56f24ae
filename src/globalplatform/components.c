/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "globalplatform/components.h"

#include <string.h>

#define MAGIC 0xDECAFFEDU

enum { FORMAT_MAJOR = 2, FORMAT_MINOR_MAX = 2, HAS_APPLETS = 0x04 };
enum { TAG_LOAD_FILE = 0xC4, LOAD_FILE_HEAD_MAX = 4 };

static const struct {
	const char *name;
	uint8_t tag;
	bool optional;
} kinds[COMPONENT_COUNT] = {
	{ "Header", 1, false },
	{ "Directory", 2, false },
	{ "Import", 4, false },
	{ "Applet", 3, true },
	{ "Class", 6, false },
	{ "Method", 7, false },
	{ "StaticField", 8, false },
	{ "Export", 10, true },
	{ "ConstantPool", 5, false },
	{ "RefLocation", 9, false },
};

/* The packages of Java Card 3.0.4. Their major version is 1. */
static const struct {
	const char *aid, *name;
	uint8_t minor;
} platform[] = {
	{ "A0000000620001", "java.lang", 0 },
	{ "A0000000620002", "java.io", 0 },
	{ "A0000000620003", "java.rmi", 0 },
	{ "A0000000620101", "javacard.framework", 5 },
	{ "A000000062010101", "javacard.framework.service", 0 },
	{ "A0000000620102", "javacard.security", 5 },
	{ "A0000000620201", "javacardx.crypto", 5 },
	{ "A0000000620202", "javacardx.biometry", 2 },
	{ "A0000000620203", "javacardx.external", 0 },
	{ "A000000062020801", "javacardx.framework.util", 0 },
	{ "A00000006202080101", "javacardx.framework.util.intx", 0 },
	{ "A000000062020802", "javacardx.framework.math", 0 },
	{ "A000000062020803", "javacardx.framework.tlv", 0 },
	{ "A000000062020804", "javacardx.framework.string", 0 },
	{ "A0000000620209", "javacardx.apdu", 0 },
};

const char *
component_name(enum component component)
{
	return kinds[component].name;
}

static enum cap_error
damaged(enum component component, struct writer *why)
{
	writer_printf(why, "its %s component is missing or damaged", kinds[component].name);
	return CAP_ERR_MALFORMED;
}

/* What follows the tag and the length. It has failed unless both are right. */
static struct cursor
body_of(const struct cursor components[COMPONENT_COUNT], enum component component)
{
	struct cursor body = components[component];
	const uint8_t tag = cursor_u8(&body);
	const size_t len = cursor_u16(&body);

	if (tag != kinds[component].tag || len != body.left)
		return (struct cursor){ .failed = true };
	return body;
}

static bool
take_aid(struct cursor *body, struct aid *aid)
{
	return aid_set(aid, cursor_take(body, cursor_u8(body)));
}

static bool
take_package(struct cursor *body, struct package *package)
{
	package->minor = cursor_u8(body);
	package->major = cursor_u8(body);
	return take_aid(body, &package->aid);
}

static bool
read_applets(struct cursor body, struct cap *cap)
{
	const size_t count = cursor_u8(&body);

	if (count == 0)
		return false;
	for (; cap->applet_count < count; cap->applet_count++) {
		if (!take_aid(&body, &cap->applets[cap->applet_count]))
			return false;
		(void)cursor_u16(&body); /* where its install method starts */
	}
	return cursor_finished(&body);
}

static void
explain_if_too_new(const struct package *import, struct writer *why)
{
	const struct aid_text hex = aid_hex(&import->aid);

	for (size_t i = 0; i < COUNT_OF(platform); i++) {
		if (strcmp(hex.text, platform[i].aid) != 0)
			continue;
		if (import->major != 1 || import->minor > platform[i].minor)
			writer_printf(why, "it needs %s %d.%d, and Java Card 3.0.4 has 1.%d",
			    platform[i].name, import->major, import->minor, platform[i].minor);
		return;
	}
	writer_printf(why, "it needs the package %s, which Java Card 3.0.4 lacks", hex.text);
}

/* Whether the card has a package that is not Java Card's own is for the card to say. */
static bool
read_imports(struct cursor body, struct cap *cap)
{
	struct writer too_new = writer_over(cap->too_new, sizeof(cap->too_new));
	struct writer others = writer_over(cap->other_imports, sizeof(cap->other_imports));
	struct package import;

	for (size_t left = cursor_u8(&body); left > 0; left--) {
		if (!take_package(&body, &import))
			return false;
		if (!aid_is_java_card(&import.aid))
			writer_printf(&others, "%s%s %d.%d", others.len > 0 ? ", " : "",
			    aid_hex(&import.aid).text, import.major, import.minor);
		else if (too_new.len == 0)
			explain_if_too_new(&import, &too_new);
	}
	return cursor_finished(&body);
}

/* Finds out whose package it is, what it imports, and whether Java Card 3.0.4 can read it. */
static enum cap_error
identify(const struct cursor components[COMPONENT_COUNT], struct cap *cap, struct writer *why)
{
	struct cursor header = body_of(components, COMPONENT_HEADER);
	const uint32_t magic = cursor_u32(&header);
	const uint8_t minor = cursor_u8(&header);
	const uint8_t major = cursor_u8(&header);
	const uint8_t flags = cursor_u8(&header);
	const bool known_format = major == FORMAT_MAJOR && minor <= FORMAT_MINOR_MAX;

	if (magic != MAGIC || !take_package(&header, &cap->package))
		return damaged(COMPONENT_HEADER, why);
	if (((flags & HAS_APPLETS) != 0 || components[COMPONENT_APPLET].left > 0) &&
	    !read_applets(body_of(components, COMPONENT_APPLET), cap) && known_format)
		return damaged(COMPONENT_APPLET, why);
	if (known_format && !read_imports(body_of(components, COMPONENT_IMPORT), cap))
		return damaged(COMPONENT_IMPORT, why);
	if (known_format)
		return CAP_OK;
	writer_printf(why, "it has the format %d.%d, and Java Card 3.0.4 reads up to %d.%d", major,
	    minor, FORMAT_MAJOR, FORMAT_MINOR_MAX);
	return CAP_ERR_TOO_NEW;
}

bool
components_split(struct cursor file, struct cursor components[COMPONENT_COUNT])
{
	if (file.left > 0 && file.next[0] == TAG_LOAD_FILE) {
		(void)cursor_u8(&file);
		file = cursor_ber_value(&file);
	}
	for (bool first = true; file.left > 0; first = false) {
		struct cursor head = file;
		const uint8_t tag = cursor_u8(&head);
		const size_t len = cursor_u16(&head);

		if (first && (tag != kinds[COMPONENT_HEADER].tag || cursor_u32(&head) != MAGIC))
			return false;
		/* One that is cut short is kept as it is, so that it can be named as damaged. */
		head = cursor_take(&file, len + 3 < file.left ? len + 3 : file.left);
		for (enum component component = 0; component < COMPONENT_COUNT; component++)
			if (kinds[component].tag == tag)
				components[component] = head;
	}
	return components[COMPONENT_HEADER].left > 0;
}

/* The directory has the size of each component, in the order of their tags. */
static bool
is_as_listed(const struct cursor components[COMPONENT_COUNT], enum component component)
{
	struct cursor sizes = body_of(components, COMPONENT_DIRECTORY);
	const struct cursor body = body_of(components, component);
	size_t listed;

	(void)cursor_take(&sizes, (kinds[component].tag - 1U) * sizeof(uint16_t));
	listed = cursor_u16(&sizes);
	if (components[component].left == 0)
		return kinds[component].optional && listed == 0;
	return !body.failed && listed == body.left;
}

enum cap_error
components_join(
    const struct cursor components[COMPONENT_COUNT], struct cap *cap, struct writer *why)
{
	struct writer out = writer_over(cap->load_file, sizeof(cap->load_file));
	const enum cap_error error = identify(components, cap, why);
	size_t len = 0;

	if (error != CAP_OK)
		return error;
	if (body_of(components, COMPONENT_DIRECTORY).failed)
		return damaged(COMPONENT_DIRECTORY, why);
	for (enum component component = 0; component < COMPONENT_COUNT; component++) {
		if (!is_as_listed(components, component))
			return damaged(component, why);
		len += components[component].left;
	}
	writer_u8(&out, TAG_LOAD_FILE);
	writer_ber_length(&out, len);
	for (enum component component = 0; component < COMPONENT_COUNT; component++)
		writer_bytes(&out, components[component].next, components[component].left);
	if (out.failed) {
		writer_printf(why, "it has %zu bytes to load, and a card takes %d at most", len,
		    CAP_LOAD_FILE_MAX - LOAD_FILE_HEAD_MAX);
		return CAP_ERR_TOO_LARGE;
	}
	cap->load_file_len = out.len;
	return CAP_OK;
}
