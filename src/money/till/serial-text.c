/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/serial-text.h"

#include "common/text.h"

#include <inttypes.h>
#include <string.h>

enum {
	SPREADSHEET_DIGITS = 15, /* it keeps no more of a number */
	LENGTH_SLACK = 3,
	TYPOS_MAX = 2,
	PLAUSIBLE_DIGITS = 12,
};

static bool
is_digit(uint8_t c)
{
	return c >= '0' && c <= '9';
}

static uint8_t
upper(uint8_t c)
{
	return c >= 'a' && c <= 'z' ? (uint8_t)(c - ('a' - 'A')) : c;
}

static bool
is_hex(uint8_t c)
{
	return is_digit(c) || (upper(c) >= 'A' && upper(c) <= 'F');
}

static bool
is_alphanumeric(uint8_t c)
{
	return is_digit(c) || (upper(c) >= 'A' && upper(c) <= 'Z');
}

static size_t
count_of(struct cursor text, bool (*fits)(uint8_t c))
{
	size_t count = 0;

	for (size_t i = 0; i < text.left; i++)
		count += fits(text.next[i]);
	return count;
}

static struct cursor
take_while(struct cursor *text, bool (*fits)(uint8_t c))
{
	size_t len = 0;

	while (len < text->left && fits(text->next[len]))
		len++;
	return cursor_take(text, len);
}

static bool
skip_one_of(struct cursor *text, const char *set)
{
	if (text->left == 0 || text->next[0] == '\0' || strchr(set, text->next[0]) == NULL)
		return false;
	(void)cursor_u8(text);
	return true;
}

static void
add_number(struct serial_forms *serial, uint64_t number)
{
	struct writer out = writer_over(serial->forms[serial->count++], sizeof(serial->forms[0]));

	writer_printf(&out, "%" PRIu64, number);
}

/* A spreadsheet drops leading zeros and the exponent's E, and cuts or rounds the 16th digit. */
struct serial_forms
serial_forms_of(const char *serial)
{
	struct serial_forms result = { .count = 1 };
	struct cursor rest = text_of(serial);
	const struct cursor digits = take_while(&rest, is_digit);
	uint64_t number = 0;

	memcpy(result.forms[0], serial, T104_SERIAL_LEN);
	if (rest.left > 0 && !(skip_one_of(&rest, "E") && text_is_digits(rest)))
		return result;
	result.is_number = text_to_number(digits, UINT64_MAX, &number);
	/*
	 * Fewer digits would be found in any date, and come with an exponent that is never spelt
	 * out.
	 */
	if (digits.left < PLAUSIBLE_DIGITS)
		return result;
	if (digits.left > SPREADSHEET_DIGITS && digits.next[0] != '0') {
		number /= 10;
		add_number(&result, number + 1);
	}
	add_number(&result, number);
	return result;
}

static bool
starts_with(struct cursor text, const char *form)
{
	for (size_t i = 0; i < text.left && *form != '\0'; i++) {
		const bool is_prefix =
		    text.next[i] == '0' && i + 1 < text.left && upper(text.next[i + 1]) == 'X';

		if (is_prefix)
			i++;
		else if (upper(text.next[i]) == (uint8_t)*form)
			form++;
		else if (is_alphanumeric(text.next[i]))
			return false;
	}
	return *form == '\0';
}

bool
serial_is_in(const struct serial_forms *serial, struct cursor line)
{
	for (size_t i = 0; i < serial->count; i++)
		for (size_t at = 0; at < line.left; at++)
			if (upper(line.next[at]) == (uint8_t)serial->forms[i][0] &&
			    starts_with(
				cursor_over(line.next + at, line.left - at), serial->forms[i]))
				return true;
	return false;
}

/* Takes 1.23457E+15, 1,2E+15, 1E+15 or 1.2E15. Without the plus or the point it would be hex. */
static bool
take_scientific(struct cursor *text, bool *has_all_digits)
{
	struct cursor rest = *text;
	struct cursor exponent;
	size_t digits = take_while(&rest, is_digit).left;
	bool marked = cursor_equals(cursor_over(rest.next, rest.left > 0), ".", 1);

	if (digits != 1)
		return false;
	if (skip_one_of(&rest, ".,"))
		digits += take_while(&rest, is_digit).left;
	if (!skip_one_of(&rest, "Ee"))
		return false;
	marked |= skip_one_of(&rest, "+");
	exponent = take_while(&rest, is_alphanumeric);
	if (!marked || !text_is_digits(exponent) || exponent.left > strlen("308"))
		return false;
	*has_all_digits =
	    digits >= SPREADSHEET_DIGITS && (text_is(exponent, "14") || text_is(exponent, "15"));
	*text = rest;
	return true;
}

static void
keep_first(struct cursor *kept, struct cursor word)
{
	if (kept->left == 0)
		*kept = word;
}

/* Returns how many digits it may give to a serial. */
static size_t
survey_word(struct serial_survey *survey, struct cursor word)
{
	size_t hex;

	if (word.left > 2 && text_is(cursor_over(word.next, 2), "0x"))
		(void)cursor_take(&word, 2);
	survey->has_words = true;
	hex = count_of(word, is_hex);
	if (hex == word.left && hex == T104_SERIAL_LEN)
		survey->whole = true;
	else if (word.left < T104_SERIAL_LEN && text_is_digits(word))
		return hex;
	else if (word.left + LENGTH_SLACK >= T104_SERIAL_LEN &&
	    word.left <= T104_SERIAL_LEN + LENGTH_SLACK && hex + TYPOS_MAX >= word.left)
		keep_first(&survey->mistyped, word);
	return hex == word.left && hex <= T104_SERIAL_LEN ? hex : 0;
}

struct serial_survey
serial_survey_of(struct cursor line)
{
	struct serial_survey survey = { 0 };
	size_t digits = 0;

	while (line.left > 0) {
		const struct cursor start = line;
		bool has_all_digits = false;

		if (!is_alphanumeric(line.next[0]))
			(void)cursor_u8(&line);
		else if (!take_scientific(&line, &has_all_digits))
			digits += survey_word(&survey, take_while(&line, is_alphanumeric));
		else if (has_all_digits)
			digits += SPREADSHEET_DIGITS;
		else
			keep_first(
			    &survey.rounded, cursor_over(start.next, start.left - line.left));
	}
	survey.plausible = digits >= PLAUSIBLE_DIGITS;
	return survey;
}
