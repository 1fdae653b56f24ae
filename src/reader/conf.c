/*
 * OpenSC takes a file that it cannot open or parse for no file, and keeps no record of why. So the
 * file is read again here, and the bytes that were checked are the bytes that are parsed.
 */
#include "reader/conf.h"

#include "common/file.h"
#include "common/text.h"
#include "reader/conf-syntax.h"

#include <errno.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define FILE_NAME "/opensc.conf"

enum { CONF_MAX = 1 << 20 };

static const char *
find_path_among(const char *constants, size_t len)
{
	const char *const end = constants + len;
	const char *name = constants;

	while ((name = memmem(name, (size_t)(end - name), FILE_NAME, sizeof(FILE_NAME))) != NULL) {
		const char *const before = memrchr(constants, '\0', (size_t)(name - constants));

		if (before != NULL && before[1] == '/')
			return before + 1;
		name++;
	}
	return NULL;
}

/* libopensc's constants are in the segment that holds its version. */
static int
search_library(struct dl_phdr_info *library, size_t size, void *path)
{
	const char *const version = sc_get_version();

	(void)size;
	for (size_t i = 0; i < library->dlpi_phnum; i++) {
		const ElfW(Phdr) *const segment = &library->dlpi_phdr[i];
		const uintptr_t offset = (uintptr_t)version - library->dlpi_addr - segment->p_vaddr;

		if (segment->p_type == PT_LOAD && offset < segment->p_filesz) {
			*(const char **)path = find_path_among(version - offset, segment->p_filesz);
			return 1;
		}
	}
	return 0;
}

/* It is compiled into libopensc and differs between systems, but no call or header gives it. */
static const char *
default_path(void)
{
	const char *path = NULL;

	(void)dl_iterate_phdr(search_library, (void *)&path);
	return path != NULL ? path : "/etc" FILE_NAME;
}

const char *
conf_path(const sc_context_t *context)
{
	const char *const named = getenv("OPENSC_CONF");

	if (context->conf != NULL && context->conf->filename != NULL)
		return context->conf->filename;
	return named != NULL ? named : default_path();
}

/* A link that leads nowhere is not an absent file. */
static bool
is_meant_to_be_empty(const char *path)
{
	struct stat status;

	if (strcmp(path, "/dev/null") == 0)
		return true;
	return lstat(path, &status) != 0 && errno == ENOENT && strcmp(path, default_path()) == 0;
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
parse_file(scconf_context *conf, const char *path, const char *driver, struct writer *why)
{
	struct secret *text = NULL;
	const char *cause = read_file(path, &text);

	if (text == NULL)
		return cause;
	if (!conf_check_syntax(cursor_over(text->data, text->len), driver, why))
		cause = (const char *)why->data;
	else if (scconf_parse_string(conf, (const char *)text->data) < 1)
		cause = conf->errmsg;
	secret_free(&text);
	return cause;
}

scconf_context *
conf_read(const sc_context_t *context, const char *driver, char fault[CONF_FAULT_MAX])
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
		cause = parse_file(conf, path, driver, &why);
	if (cause == NULL)
		return conf;
	(void)snprintf(fault, CONF_FAULT_MAX, "cannot read the settings in \"%.*s\": %.*s",
	    PATH_MAX, path, (int)strcspn(cause, "\n"), cause);
	if (conf != NULL)
		scconf_free(conf);
	return NULL;
}
