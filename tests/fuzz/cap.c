/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * A CAP file from someone else. The input is read as an archive, and also as bare components,
 * since few changes to an archive get past its checksums. What passes goes to a virtual card.
 */
#include "fuzz.h"
#include "globalplatform/components.h"
#include "sim/cards/manager-load.h"

#include <string.h>

static struct cap cap;

/* The virtual card checks the framing and the order by itself, and must agree. */
static void
load_it(void)
{
	struct cursor rest = cursor_over(cap.load_file, cap.load_file_len);
	struct card_load load = { .open = true };
	struct card_package package;
	const bool readings[READING_COUNT] = { false };
	uint16_t sw = ISO_OK;

	for (struct apdu block = { 0 }; sw == ISO_OK && rest.left > 0; block.p2++) {
		block.data = cursor_take(&rest, rest.left < UINT8_MAX ? rest.left : UINT8_MAX);
		block.p1 = rest.left == 0 ? 0x80 : 0;
		sw = load_block(&load, &block);
	}
	REQUIRE(sw == ISO_OK || load.kept.len == MANAGER_KEPT_MAX);
	REQUIRE(BLOB_SET(load.announced, aid_cursor(&cap.package.aid)));
	if (sw == ISO_OK && load_link(&load, readings, NULL, 0, &package) == ISO_OK)
		REQUIRE(package.major == cap.package.major && package.minor == cap.package.minor);
}

static void
judge(enum cap_error error, const struct writer *why)
{
	REQUIRE(!why->failed && (error == CAP_OK) == (why->len == 0));
	if (error == CAP_OK)
		load_it();
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct cursor components[COMPONENT_COUNT];
	struct cursor script = cursor_over(data, size);
	char reason[128];
	struct writer why = writer_over(reason, sizeof(reason));

	judge(cap_parse(script, &cap, &why), &why);
	for (size_t i = 0; i < COMPONENT_COUNT; i++)
		components[i] = next_piece(&script);
	why.len = 0;
	memset(&cap, 0, sizeof(cap));
	judge(components_join(components, &cap, &why), &why);
	return 0;
}
