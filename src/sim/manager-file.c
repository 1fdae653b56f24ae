/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/manager-file.h"

#include "common/text.h"

static const char *const key_names[MANAGER_KEY_COUNT] = { "enc", "mac", "dek" };

static void
write_aid(struct writer *out, const char *before, const struct card_aid *aid)
{
	if (aid->len == 0)
		return;
	writer_printf(out, "%s", before);
	writer_hex(out, aid->data, aid->len);
}

static void
write_package(struct writer *out, size_t index, const struct card_package *package)
{
	writer_printf(out, "manager-package-%zu=", index);
	write_aid(out, "", &package->aid);
	writer_printf(out, " %d.%d", package->major, package->minor);
	for (size_t i = 0; i < MANAGER_CLASSES_MAX; i++)
		write_aid(out, " ", &package->classes[i]);
	writer_printf(out, "\n");
}

void
manager_file_write(struct writer *out, const struct card_manager *manager)
{
	writer_printf(out,
	    "manager-scp=%d\nmanager-version=%02X\nmanager-sequence=%d\nmanager-failures=%d\n",
	    manager->protocol, manager->key_version, manager->sequence, manager->failures);
	for (size_t i = 0; i < MANAGER_KEY_COUNT; i++) {
		writer_printf(out, "manager-%s=", key_names[i]);
		writer_hex(out, manager->keys[i], MANAGER_KEY_LEN);
		writer_printf(out, "\n");
	}
	for (size_t i = 0; i < MANAGER_PACKAGES_MAX; i++)
		if (manager->packages[i].aid.len > 0)
			write_package(out, i, &manager->packages[i]);
	for (size_t i = 0; i < MANAGER_APPLETS_MAX; i++) {
		if (manager->applets[i].aid.len == 0)
			continue;
		writer_printf(out, "manager-applet-%zu=", i);
		write_aid(out, "", &manager->applets[i].aid);
		write_aid(out, " ", &manager->applets[i].package);
		writer_printf(out, "\n");
	}
}

static bool
take_aid(struct cursor *words, struct card_aid *aid)
{
	return text_to_bytes(text_split(words, " "), aid->data, AID_MAX, &aid->len) &&
	    aid->len >= AID_MIN;
}

static bool
read_byte(struct cursor text, uint8_t min, uint8_t max, uint8_t *byte)
{
	uint64_t number = 0;

	if (!text_to_number(text, max, &number) || number < min)
		return false;
	*byte = (uint8_t)number;
	return true;
}

/* AID MAJOR.MINOR [CLASS]..., or nothing for a free place. */
static bool
read_package(struct cursor words, struct card_package *package)
{
	*package = (struct card_package){ 0 };
	if (words.left == 0)
		return true;
	if (!take_aid(&words, &package->aid) ||
	    !read_byte(text_split(&words, "."), 0, UINT8_MAX, &package->major) ||
	    !read_byte(text_split(&words, " "), 0, UINT8_MAX, &package->minor))
		return false;
	for (size_t i = 0; words.left > 0; i++)
		if (i == MANAGER_CLASSES_MAX || !take_aid(&words, &package->classes[i]))
			return false;
	return true;
}

/* AID PACKAGE, or nothing for a free place. */
static bool
read_applet(struct cursor words, struct card_applet *applet)
{
	*applet = (struct card_applet){ 0 };
	return words.left == 0 ||
	    (take_aid(&words, &applet->aid) && take_aid(&words, &applet->package) &&
		words.left == 0);
}

static bool
read_setting(struct cursor name, struct cursor value, struct card_manager *manager)
{
	uint64_t sequence = 0;

	for (size_t i = 0; i < MANAGER_KEY_COUNT; i++)
		if (text_is(name, key_names[i]))
			return text_to_exact_bytes(value, manager->keys[i], MANAGER_KEY_LEN);
	if (text_is(name, "scp"))
		return read_byte(value, 2, 3, &manager->protocol);
	if (text_is(name, "version"))
		return text_to_exact_bytes(value, &manager->key_version, 1);
	if (text_is(name, "failures"))
		return read_byte(value, 0, MANAGER_FAILURES_MAX, &manager->failures);
	if (!text_is(name, "sequence") || !text_to_number(value, UINT16_MAX, &sequence))
		return false;
	manager->sequence = (uint16_t)sequence;
	return true;
}

bool
manager_file_read(struct cursor name, struct cursor value, struct card_manager *manager)
{
	const struct cursor prefix = text_split(&name, "-");
	struct cursor index = name;
	const struct cursor list = text_split(&index, "-");
	uint64_t i = 0;

	if (!text_is(prefix, "manager"))
		return false;
	if (text_is(list, "package"))
		return text_to_number(index, MANAGER_PACKAGES_MAX - 1, &i) &&
		    read_package(value, &manager->packages[i]);
	if (text_is(list, "applet"))
		return text_to_number(index, MANAGER_APPLETS_MAX - 1, &i) &&
		    read_applet(value, &manager->applets[i]);
	return read_setting(name, value, manager);
}
