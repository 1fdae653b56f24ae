#include "reader/own-context.h"

#include "reader/pcsc.h"

#include <string.h>

bool
context_ignores(const sc_context_t *context, const char *reader)
{
	for (scconf_block *const *block = context->conf_blocks; *block != NULL; block++)
		for (const scconf_list *part = scconf_find_list(*block, "ignored_readers");
		     part != NULL; part = part->next)
			if (strstr(reader, part->data) != NULL)
				return true;
	return false;
}

/* OpenSC matches these as parts of a name, so one that is a part of ours must be left out. */
static scconf_list *
list_others(sc_context_t *context, const char *name)
{
	char names[READER_NAMES_MAX];
	scconf_list *others = NULL;
	struct pcsc pcsc;

	if (!pcsc_load(&pcsc, context))
		return NULL;
	(void)pcsc_list(&pcsc, names);
	pcsc_close(&pcsc);
	for (const char *other = names; *other != '\0'; other += strlen(other) + 1)
		if (strstr(name, other) == NULL)
			(void)scconf_list_add(&others, other);
	return others;
}

/* For this one search, ignored_readers names all the others. */
static sc_reader_t *
detect_only(sc_context_t *context, const char *name)
{
	char key[] = "ignored_readers";
	scconf_item item = {
		.type = SCCONF_ITEM_TYPE_VALUE, .key = key, .value.list = list_others(context, name)
	};
	scconf_block block = { .items = &item };
	scconf_block *const kept = context->conf_blocks[0];

	context->conf_blocks[0] = &block;
	(void)sc_ctx_detect_readers(context);
	context->conf_blocks[0] = kept;
	scconf_list_destroy(item.value.list);
	for (unsigned int i = 0; i < sc_ctx_get_reader_count(context); i++)
		if (strcmp(sc_ctx_get_reader(context, i)->name, name) == 0)
			return sc_ctx_get_reader(context, i);
	return NULL;
}

int
context_open_reader(struct application application, const char *name, sc_reader_t **reader)
{
	sc_context_t *context;
	const int error = opensc_open_bare(application.name, application.driver, &context);

	*reader = NULL;
	if (error != SC_SUCCESS)
		return error;
	*reader = detect_only(context, name);
	if (*reader != NULL)
		return SC_SUCCESS;
	(void)sc_release_context(context);
	return SC_ERROR_READER_DETACHED;
}

void
context_close_reader(sc_reader_t **reader)
{
	if (*reader != NULL)
		(void)sc_release_context((*reader)->ctx);
	*reader = NULL;
}
