/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Gets the components out of a CAP file's archive, in memory. */
#include "common/file.h"
#include "common/text.h"
#include "globalplatform/components.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <zip.h>

/* A component has a tag and a length of two bytes. */
enum { COMPONENT_MAX = 3 + UINT16_MAX };

struct unpacked {
	uint8_t bytes[COMPONENT_COUNT][COMPONENT_MAX + 1];
	struct cursor components[COMPONENT_COUNT];
};

/* Its path is PACKAGE/javacard/NAME.cap. Gives COMPONENT_COUNT for any other file. */
static enum component
component_at(struct cursor path)
{
	struct cursor folder = text_of("");
	struct cursor file = text_split(&path, "/\\");
	enum component component = 0;
	struct cursor name;

	while (path.left > 0) {
		folder = file;
		file = text_split(&path, "/\\");
	}
	name = text_split(&file, ".");
	if (!text_is(folder, "javacard") || !text_is(file, "cap"))
		return COMPONENT_COUNT;
	while (component < COMPONENT_COUNT && !text_is(name, component_name(component)))
		component++;
	return component;
}

/* The size that the archive claims is not trusted. libzip checks the CRC at the end of the data. */
static enum cap_error
unpack_one(zip_t *zip, zip_uint64_t index, enum component component, struct unpacked *unpacked,
    struct writer *why)
{
	uint8_t *const bytes = unpacked->bytes[component];
	zip_file_t *const file = zip_fopen_index(zip, index, 0);
	zip_int64_t got = file != NULL ? 1 : -1;
	size_t len = 0;

	while (got > 0 && len <= COMPONENT_MAX)
		if ((got = zip_fread(file, bytes + len, COMPONENT_MAX + 1 - len)) > 0)
			len += (size_t)got;
	if (file != NULL)
		(void)zip_fclose(file);
	if (got < 0) {
		writer_printf(
		    why, "its %s component cannot be unpacked", component_name(component));
		return CAP_ERR_MALFORMED;
	}
	if (len > COMPONENT_MAX) {
		writer_printf(why, "its %s component is larger than any card takes",
		    component_name(component));
		return CAP_ERR_TOO_LARGE;
	}
	unpacked->components[component] = cursor_over(bytes, len);
	return CAP_OK;
}

static enum cap_error
unpack(zip_t *zip, struct unpacked *unpacked, struct writer *why)
{
	const zip_int64_t count = zip_get_num_entries(zip, 0);

	for (zip_uint64_t i = 0; (zip_int64_t)i < count; i++) {
		const char *const path = zip_get_name(zip, i, ZIP_FL_ENC_RAW);
		const enum component component = component_at(text_of(path != NULL ? path : ""));
		enum cap_error error;

		if (component == COMPONENT_COUNT)
			continue;
		if (unpacked->components[component].next != NULL) {
			writer_printf(why, "it holds more than one package");
			return CAP_ERR_MALFORMED;
		}
		if ((error = unpack_one(zip, i, component, unpacked, why)) != CAP_OK)
			return error;
	}
	if (unpacked->components[COMPONENT_HEADER].next != NULL)
		return CAP_OK;
	writer_printf(why, "it is a zip archive, but holds no Java Card package");
	return CAP_ERR_MALFORMED;
}

enum cap_error
cap_parse(struct cursor archive, struct cap *cap, struct writer *why)
{
	struct unpacked *const unpacked = calloc(1, sizeof(*unpacked));
	zip_source_t *const source = zip_source_buffer_create(archive.next, archive.left, 0, NULL);
	zip_t *const zip = source != NULL ? zip_open_from_source(source, ZIP_RDONLY, NULL) : NULL;
	enum cap_error error;

	memset(cap, 0, sizeof(*cap));
	if (unpacked == NULL || source == NULL) {
		writer_printf(why, "%s", strerror(ENOMEM));
		error = CAP_ERR_FILE;
	} else if (archive.left == 0) {
		writer_printf(why, "it is empty");
		error = CAP_ERR_MALFORMED;
	} else if (components_split(archive, unpacked->components)) {
		error = CAP_OK;
	} else if (zip == NULL) {
		writer_printf(why, "it is not a zip archive, or is cut short");
		error = CAP_ERR_MALFORMED;
	} else {
		error = unpack(zip, unpacked, why);
	}
	if (error == CAP_OK)
		error = components_join(unpacked->components, cap, why);
	/* An open archive owns its source. */
	if (zip != NULL)
		zip_discard(zip);
	else
		zip_source_free(source);
	free(unpacked);
	return error;
}

enum cap_error
cap_read(const char *path, struct cap *cap, struct writer *why)
{
	struct secret *archive = NULL;
	const int cause = file_read(path, CAP_ARCHIVE_MAX, &archive);
	enum cap_error error;

	if (cause == EFBIG) {
		writer_printf(why, "it is over %d MiB", CAP_ARCHIVE_MAX >> 20);
		return CAP_ERR_TOO_LARGE;
	}
	if (archive == NULL) {
		writer_printf(why, "%s", strerror(cause));
		return CAP_ERR_FILE;
	}
	error = cap_parse(cursor_over(archive->data, archive->len), cap, why);
	secret_free(&archive);
	return error;
}
