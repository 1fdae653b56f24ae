/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "tools/cli/line.h"

#include "common/text.h"

#include <stdlib.h>
#include <string.h>

static void
note_fault(struct line *line, enum line_fault fault, struct cursor name)
{
	if (line->fault != LINE_OK)
		return;
	line->fault = fault;
	line->faulty_option = name;
}

/* The word comes without its dashes. True if the next word, or NULL, was taken as its value. */
static bool
take_option(struct line *line, const struct cli_tables *tables, const char *word, const char *next)
{
	const struct cursor name = cursor_over(word, strcspn(word, "="));
	const struct cli_option *const common = option_find(cli_common_options, name);
	const struct cli_option *const option =
	    common != NULL ? common : option_find(tables->options, name);
	const char **stored;

	if (option == NULL) {
		note_fault(line, LINE_NO_SUCH_OPTION, name);
		return false;
	}
	stored = common != NULL ? &line->common[option - cli_common_options] :
				  &line->values[option - tables->options];
	if (word[name.left] == '=') {
		if (option->value == NULL)
			note_fault(line, LINE_VALUE_UNWANTED, name);
		*stored = word + name.left + 1;
		return false;
	}
	if (option->value == NULL || option->value_optional) {
		if (option == &cli_common_options[CLI_WAIT] && next != NULL &&
		    text_is_digits(text_of(next)))
			line->after_wait = next;
		*stored = "";
		return false;
	}
	if (next == NULL) {
		note_fault(line, LINE_VALUE_MISSING, name);
		line->pending = option;
	}
	*stored = next;
	return true;
}

static void
find_command(struct line *line, const struct cli_tables *tables, size_t count)
{
	const char *const *words = line->words;
	size_t used = 0;

	if (count > 0 && text_is(text_of(words[0]), "help")) {
		line->common[CLI_HELP] = "";
		words++;
		count--;
	}
	line->command = command_find(tables, words, count, &used);
	line->operands = words + used;
	line->operand_count = count - used;
}

bool
line_read(struct line *line, const struct cli_tables *tables, char *const *args, size_t count)
{
	bool options_ended = false;
	size_t word_count = 0;

	*line = (struct line){ .words = calloc(count + 1, sizeof(*line->words)) };
	if (line->words == NULL)
		return false;
	for (size_t i = 0; i < count; i++) {
		const char *const next = i + 1 < count ? args[i + 1] : NULL;

		if (!options_ended && strcmp(args[i], "-h") == 0)
			line->overview = true;
		else if (options_ended || strncmp(args[i], "--", 2) != 0)
			line->words[word_count++] = args[i];
		else if (args[i][2] == '\0')
			options_ended = true;
		else if (take_option(line, tables, args[i] + 2, next))
			i++;
	}
	find_command(line, tables, word_count);
	return true;
}

void
line_free(struct line *line)
{
	free(line->words);
	line->words = NULL;
}
