/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * OpenSC takes a file that it cannot open or parse for no file, and keeps no record of why. So the
 * file is read again here, and the bytes that were checked are the bytes that are parsed.
 */
#include "reader/conf.h"

#include "common/file.h"
#include "common/text.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { CONF_MAX = 1 << 20 };

const char *
conf_path(const sc_context_t *context)
{
	const char *const named = getenv("OPENSC_CONF");

	if (context->conf != NULL && context->conf->filename != NULL)
		return context->conf->filename;
	return named != NULL ? named : OPENSC_DEFAULT_CONF;
}

/* A link that leads nowhere is not an absent file. */
static bool
is_meant_to_be_empty(const char *path)
{
	struct stat status;

	if (strcmp(path, "/dev/null") == 0)
		return true;
	return lstat(path, &status) != 0 && errno == ENOENT &&
	    strcmp(path, OPENSC_DEFAULT_CONF) == 0;
}

/* This and the next return the cause of a failure, or NULL. */
static const char *
read_file(const char *path, struct secret **text)
{
	struct stat status;
	int error;

	if (*path == '\0')
		return "OPENSC_CONF is set, but empty";
	if (stat(path, &status) != 0)
		return strerror(errno);
	if (S_ISDIR(status.st_mode))
		return "it is a folder";
	/* OpenSC has already drained a pipe, which would now look like an empty file. */
	if (!S_ISREG(status.st_mode))
		return "it is not a regular file";
	if (status.st_size > CONF_MAX)
		return strerror(EFBIG);
	error = file_read(path, (size_t)status.st_size, text);
	return error != 0 ? strerror(error) : NULL;
}

static const char *
parse_file(
    scconf_context *conf, const char *path, const struct conf_block *block, struct writer *why)
{
	struct secret *text = NULL;
	const char *cause = read_file(path, &text);

	if (text == NULL)
		return cause;
	if (!conf_check_syntax(cursor_over(text->data, text->len), block, why))
		cause = (const char *)why->data;
	else if (scconf_parse_string(conf, (const char *)text->data) < 1)
		cause = conf->errmsg;
	secret_free(&text);
	return cause;
}

scconf_context *
conf_read(const sc_context_t *context, const struct conf_block *block, char fault[CONF_FAULT_MAX])
{
	const char *const path = conf_path(context);
	scconf_context *const conf = scconf_new(NULL);
	char buffer[160] = "";
	struct writer why = writer_over(buffer, sizeof(buffer));
	const char *cause = NULL;

	fault[0] = '\0';
	if (conf == NULL)
		cause = strerror(ENOMEM);
	else if (!is_meant_to_be_empty(path))
		cause = parse_file(conf, path, block, &why);
	if (cause == NULL)
		return conf;
	(void)snprintf(fault, CONF_FAULT_MAX, "cannot read the settings in \"%.*s\": %.*s",
	    PATH_MAX, path, (int)strcspn(cause, "\n"), cause);
	if (conf != NULL)
		scconf_free(conf);
	return NULL;
}

/* There may be two such blocks: t104-opensc adds its own, for the module's path. */
static const char *
find_in_application(const scconf_context *conf, const scconf_block *application,
    const struct conf_block *block, const char *name)
{
	scconf_block **const blocks =
	    scconf_find_blocks(conf, application, "card_driver", block->driver);
	const scconf_list *values = NULL;

	for (size_t i = 0; blocks != NULL && blocks[i] != NULL && values == NULL; i++)
		values = scconf_find_list(blocks[i], name);
	free(blocks);
	return values != NULL ? values->data : NULL;
}

const char *
conf_find(const scconf_context *conf, const char *application, const struct conf_block *block,
    const char *name)
{
	scconf_block **const blocks = scconf_find_blocks(conf, NULL, "app", application);
	const char *value = NULL;

	for (size_t i = 0; blocks != NULL && blocks[i] != NULL && value == NULL; i++)
		value = find_in_application(conf, blocks[i], block, name);
	free(blocks);
	return value;
}

static bool
is_known(const struct conf_block *block, const char *name)
{
	for (const struct conf_setting *setting = block->settings; setting->name != NULL; setting++)
		if (text_is(text_of(name), setting->name))
			return true;
	return false;
}

static void
list_ignored_in(const scconf_context *conf, const scconf_block *application,
    const struct conf_block *block, struct writer *names)
{
	scconf_block **const blocks =
	    scconf_find_blocks(conf, application, "card_driver", block->driver);

	for (size_t i = 0; blocks != NULL && blocks[i] != NULL; i++)
		for (const scconf_item *item = blocks[i]->items; item != NULL; item = item->next)
			if (item->type == SCCONF_ITEM_TYPE_VALUE && !is_known(block, item->key))
				writer_printf(names, "%s%s", names->len > 0 ? ", " : "", item->key);
	free(blocks);
}

void
conf_list_ignored(const scconf_context *conf, const struct conf_block *block, struct writer *names)
{
	scconf_block **const applications = scconf_find_blocks(conf, NULL, "app", NULL);

	for (size_t i = 0; applications != NULL && applications[i] != NULL; i++)
		list_ignored_in(conf, applications[i], block, names);
	free(applications);
}
