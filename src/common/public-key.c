/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/public-key.h"

#include "common/file.h"
#include "common/text.h"

#include <errno.h>

enum { PEM_LINE_BYTES = 48, PEM_LINE_CHARS = 64, PEM_FILE_MAX = 4096, BASE64_PADDING = 2 };

/* SEQUENCE { SEQUENCE { id-ecPublicKey, secp256k1 }, BIT STRING } up to the point. */
static const uint8_t der_prefix[] = { 0x30, 0x56, 0x30, 0x10, 0x06, 0x07, 0x2A, 0x86, 0x48, 0xCE,
	0x3D, 0x02, 0x01, 0x06, 0x05, 0x2B, 0x81, 0x04, 0x00, 0x0A, 0x03, 0x42, 0x00 };

void
public_key_der(struct writer *out, const uint8_t point[K1_POINT_LEN])
{
	writer_bytes(out, der_prefix, sizeof(der_prefix));
	writer_bytes(out, point, K1_POINT_LEN);
}

void
public_key_pem(struct writer *out, const uint8_t point[K1_POINT_LEN])
{
	uint8_t buffer[K1_DER_LEN];
	struct writer der = writer_over(buffer, sizeof(buffer));
	struct cursor rest = cursor_over(buffer, sizeof(buffer));

	public_key_der(&der, point);
	writer_printf(out, "-----BEGIN PUBLIC KEY-----\n");
	while (rest.left > 0) {
		const struct cursor bytes =
		    cursor_take(&rest, rest.left < PEM_LINE_BYTES ? rest.left : PEM_LINE_BYTES);
		uint8_t line[PEM_LINE_CHARS + 1];

		(void)EVP_EncodeBlock(line, bytes.next, (int)bytes.left);
		writer_printf(out, "%s\n", (const char *)line);
	}
	writer_printf(out, "-----END PUBLIC KEY-----\n");
}

/* Joins the lines between the PEM markers, so that line ends and comments do not matter. */
static void
pem_body(struct writer *body, struct cursor text)
{
	bool inside = false;

	while (text.left > 0) {
		const struct cursor line = text_trim(text_split(&text, "\r\n"));

		if (text_is(line, "-----END PUBLIC KEY-----"))
			return;
		if (inside)
			writer_bytes(body, line.next, line.left);
		inside = inside || text_is(line, "-----BEGIN PUBLIC KEY-----");
	}
	body->failed = true;
}

static bool
parse_pem(struct cursor text, uint8_t point[K1_POINT_LEN])
{
	uint8_t base64[K1_PEM_MAX];
	uint8_t buffer[K1_PEM_MAX];
	struct writer body = writer_over(base64, sizeof(base64));
	struct cursor der = cursor_over(buffer, K1_DER_LEN);

	pem_body(&body, text);
	if (body.failed)
		return false;
	if (EVP_DecodeBlock(buffer, base64, (int)body.len) != K1_DER_LEN + BASE64_PADDING)
		return false;
	if (!cursor_equals(cursor_take(&der, sizeof(der_prefix)), der_prefix, sizeof(der_prefix)))
		return false;
	cursor_copy(&der, point, K1_POINT_LEN);
	return true;
}

int
public_key_read(const char *path, uint8_t point[K1_POINT_LEN])
{
	struct secret *file = NULL;
	int error = file_read_text(path, PEM_FILE_MAX, &file);

	if (error == 0 && !parse_pem(secret_cursor(file), point))
		error = EBADMSG;
	secret_free(&file);
	return error;
}
