/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "reader/own-context.h"

#include "reader/sockets.h"

#include <string.h>

scconf_list *
context_list_ignored(const sc_context_t *context)
{
	scconf_list *ignored = NULL;

	for (scconf_block *const *block = context->conf_blocks; *block != NULL; block++)
		for (const scconf_list *part = scconf_find_list(*block, "ignored_readers");
		     part != NULL; part = part->next)
			(void)scconf_list_add(&ignored, part->data);
	return ignored;
}

/* OpenSC matches these as parts of a name, so one that is a part of ours must be left out. */
static scconf_list *
list_others(const char *name, const char *all_names)
{
	scconf_list *others = NULL;

	for (const char *other = all_names; *other != '\0'; other += strlen(other) + 1)
		if (strstr(name, other) == NULL)
			(void)scconf_list_add(&others, other);
	return others;
}

/* For this one search, ignored_readers names all the others. */
static void
detect_reader(sc_context_t *context, const char *name, const char *all_names)
{
	char key[] = "ignored_readers";
	scconf_item item = { .type = SCCONF_ITEM_TYPE_VALUE,
		.key = key,
		.value.list = list_others(name, all_names) };
	scconf_block block = { .items = &item };
	scconf_block *const kept = context->conf_blocks[0];

	context->conf_blocks[0] = &block;
	(void)sc_ctx_detect_readers(context);
	context->conf_blocks[0] = kept;
	scconf_list_destroy(item.value.list);
}

sc_reader_t *
context_find_reader(sc_context_t *context, const char *name, const char *all_names)
{
	struct socket_list before;

	/* A search for no reader only connects to pcscd, while the real one may wait for long. */
	sockets_list(&before);
	detect_reader(context, "", all_names);
	sockets_claim_new(&before);
	detect_reader(context, name, all_names);
	for (unsigned int i = 0; i < sc_ctx_get_reader_count(context); i++)
		if (strcmp(sc_ctx_get_reader(context, i)->name, name) == 0)
			return sc_ctx_get_reader(context, i);
	return NULL;
}
