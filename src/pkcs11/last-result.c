/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "pkcs11/last-result.h"

#include "common/text.h"
#include "pkcs11/result.h"

/* Each line starts with its newline, since a value has no final one. */
static void
add_line(struct result_lines *lines, const char *name, const char *value)
{
	struct writer out = writer_over(lines->text + lines->len, sizeof(lines->text) - lines->len);

	writer_printf(&out, "\n%s=", name);
	text_escape(&out, text_of(value));
	if (!out.failed)
		lines->len += out.len;
}

void
last_result_clear(struct last_result *result)
{
	*result = (struct last_result){ 0 };
}

void
last_result_warn(struct last_result *result, const char *warning)
{
	add_line(&result->warnings, "warning", warning);
}

CK_RV
last_result_finish(struct last_result *result, const struct failure *error)
{
	result->code = money_error_name(error->code);
	if (error->code == T104_OK)
		return CKR_OK;
	add_line(&result->cause, "message", error->message);
	if (failure_hint(error) != NULL)
		add_line(&result->cause, "hint", failure_hint(error));
	return rv_from(error->code);
}

CK_RV
last_result_set(struct last_result *result, error_code code)
{
	struct failure error;

	last_result_clear(result);
	(void)failure_set_code(&error, code);
	return last_result_finish(result, &error);
}

CK_RV
last_result_refuse(struct last_result *result, CK_RV rv)
{
	char message[80];
	struct writer out = writer_over(message, sizeof(message));

	last_result_clear(result);
	result->code = "usage";
	writer_printf(&out, "the call was refused with 0x%lX, and nothing was sent", rv);
	add_line(&result->cause, "message", message);
	return rv;
}

void
last_result_print(const struct last_result *result, struct writer *out)
{
	if (result->code == NULL)
		return;
	writer_printf(out, "code=%s\nrepeated=%s", result->code, result->repeated ? "yes" : "no");
	writer_bytes(out, result->cause.text, result->cause.len);
	if (result->receipt.counter != 0) {
		writer_printf(out, "\nreceipt=");
		writer_hex(out, result->receipt.bytes, T104_RECEIPT_LEN);
	}
	writer_bytes(out, result->warnings.text, result->warnings.len);
}
