/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/text.h"
#include "tools/cli/cli.h"

#include <errno.h>
#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define JSON_FORMAT (JSON_INDENT(2) | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(DBL_DIG))

enum { MESSAGE_MAX = 2048 };

void
cli_say(const struct cli *cli, const char *format, ...)
{
	va_list args;

	if (cli->json)
		return;
	va_start(args, format);
	(void)vprintf(format, args);
	va_end(args);
}

void
cli_note(const char *format, ...)
{
	va_list args;

	(void)fflush(stdout);
	va_start(args, format);
	(void)vfprintf(stderr, format, args);
	va_end(args);
	(void)fputc('\n', stderr);
}

void
cli_set(struct cli *cli, const char *key, json_t *value)
{
	(void)json_object_set_new(cli->result, key, value);
}

void
cli_append(struct cli *cli, const char *key, json_t *value)
{
	if (json_object_get(cli->result, key) == NULL)
		cli_set(cli, key, json_array());
	(void)json_array_append_new(json_object_get(cli->result, key), value);
}

void
cli_stream(struct cli *cli, const char *key, json_t *value)
{
	char *const text = json_dumps(value, JSON_FORMAT);

	if (cli->streams)
		(void)putchar(',');
	else
		(void)printf("{\n  \"%s\": [", key);
	(void)json_object_del(cli->result, key);
	cli->streams = true;
	for (struct cursor rest = text_of(text != NULL ? text : "null"); rest.left > 0;) {
		const struct cursor line = text_split(&rest, "\n");

		(void)printf("\n    %.*s", (int)line.left, (const char *)line.next);
	}
	free(text);
	json_decref(value);
}

static bool
has_control_characters(const char *text)
{
	for (; *text != '\0'; text++)
		if ((uint8_t)*text < ' ' || *text == 0x7F)
			return true;
	return false;
}

json_t *
cli_json_text(const char *text)
{
	char buffer[4 * MESSAGE_MAX];
	struct writer escaped = writer_over(buffer, sizeof(buffer));
	json_t *const string = has_control_characters(text) ? NULL : json_string(text);

	if (string != NULL)
		return string;
	text_escape(&escaped, text_of(text));
	return json_stringn(buffer, escaped.len);
}

json_t *
cli_json_hex(const uint8_t *data, size_t len)
{
	char buffer[MESSAGE_MAX];
	struct writer hex = writer_over(buffer, sizeof(buffer));

	writer_hex(&hex, data, len);
	return hex.failed ? NULL : json_string(buffer);
}

static __attribute__((format(printf, 1, 0))) json_t *
format_text(const char *format, va_list args)
{
	char buffer[MESSAGE_MAX];

	(void)vsnprintf(buffer, sizeof(buffer), format, args);
	return cli_json_text(buffer);
}

void
cli_warn(struct cli *cli, const char *format, ...)
{
	json_t *message;
	va_list args;

	va_start(args, format);
	message = format_text(format, args);
	va_end(args);
	if (message != NULL && !cli->json)
		cli_note("%s: warning: %s", cli->program->name, json_string_value(message));
	cli_append(cli, "warnings", message);
}

enum outcome
cli_fail(struct cli *cli, enum outcome outcome, const char *code, const char *hint,
    const char *format, ...)
{
	va_list args;
	json_t *error;

	va_start(args, format);
	error = json_pack(
	    "{ss so ss?}", "code", code, "message", format_text(format, args), "hint", hint);
	va_end(args);
	json_decref(cli->error.owner);
	cli->error.owner = json_incref(error);
	cli->error.message = cli_text_of(error, "message");
	cli->error.hint = json_string_value(json_object_get(error, "hint"));
	cli_set(cli, "error", error);
	return outcome;
}

enum outcome
cli_fail_file(struct cli *cli, const char *path, int error)
{
	return cli_fail(cli, REFUSED, "file", NULL, "%s: %s", path, strerror(error));
}

json_t *
cli_take_error(struct cli *cli)
{
	json_t *const error = json_incref(json_object_get(cli->result, "error"));

	(void)json_object_del(cli->result, "error");
	return error;
}

const char *
cli_text_of(const json_t *object, const char *key)
{
	const char *const text = json_string_value(json_object_get(object, key));

	return text != NULL ? text : "";
}

enum outcome
cli_finish(struct cli *cli, enum outcome outcome)
{
	const json_t *const error = json_object_get(cli->result, "error");

	cli_set(cli, "ok", json_boolean(outcome == DONE));
	if (cli->json) {
		(void)fputs(cli->streams ? "\n  ]," : "{", stdout);
		(void)json_dumpf(cli->result, stdout, JSON_FORMAT | JSON_EMBED);
		(void)fputs("}\n", stdout);
	} else if (outcome != DONE) {
		cli_note("%s: %s", cli->program->name, cli_text_of(error, "message"));
		if (*cli_text_of(error, "hint") != '\0')
			cli_note("%s", cli_text_of(error, "hint"));
	}
	json_decref(cli->error.owner);
	json_decref(cli->result);
	/* The cause of an earlier failure is forgotten, so one more write has to show it. */
	errno = EIO;
	if (ferror(stdout))
		(void)putchar('\n');
	if (fflush(stdout) == 0 && !ferror(stdout))
		return outcome;
	cli_note("%s: cannot write the output: %s", cli->program->name, strerror(errno));
	/* Not "failed", which would invite a second payment. */
	return outcome == DONE ? UNKNOWN : outcome;
}
