/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/issuer/known-card.h"

#include "common/text.h"
#include "wallet/purse/receipt.h"

#include <inttypes.h>

static const char *const state_names[] = { "pending", "pin-set", "loading", "load-unknown",
	"issued" };

static void
clear_pins(struct known_card *known)
{
	for (size_t role = 0; role < PIN_ROLE_COUNT; role++) {
		secret_free(&known->pins[role].pin);
		known->pins[role].tried_at = 0;
	}
	known->edited = false;
}

void
known_clear(struct known_card *known)
{
	clear_pins(known);
	*known = (struct known_card){ 0 };
}

bool
known_exists(const struct known_card *known)
{
	return known->pins[PIN_CURRENT].pin != NULL;
}

bool
known_has_key(const struct known_card *known)
{
	return known->key[0] != 0;
}

bool
known_in_doubt(const struct known_card *known)
{
	return known->pins[PIN_OLD].pin != NULL || known->pins[PIN_OTHER].pin != NULL;
}

struct cursor
known_pin(const struct known_card *known, enum pin_role role)
{
	return secret_cursor(known->pins[role].pin);
}

bool
known_pin_is(const struct known_card *known, enum pin_role role, struct cursor pin)
{
	return secret_equals(known->pins[role].pin, pin.next, pin.left);
}

bool
known_set_pin(struct known_card *known, enum pin_role role, struct cursor pin)
{
	if (known_pin_is(known, role, pin))
		return true;
	secret_free(&known->pins[role].pin);
	known->pins[role] = (struct possible_pin){ secret_copy(pin.next, pin.left), 0 };
	return known->pins[role].pin != NULL;
}

void
known_confirm_pin(struct known_card *known, enum pin_role role)
{
	struct secret *const pin = known->pins[role].pin;

	known->pins[role].pin = NULL;
	clear_pins(known);
	known->pins[PIN_CURRENT].pin = pin;
}

bool
known_begin_change(struct known_card *known, struct cursor old_pin, struct cursor new_pin)
{
	/* Copied first, since either may be one of those that are cleared. */
	struct secret *const old_copy = secret_copy(old_pin.next, old_pin.left);
	struct secret *const new_copy = secret_copy(new_pin.next, new_pin.left);

	clear_pins(known);
	known->pins[PIN_OLD].pin = old_copy;
	known->pins[PIN_CURRENT].pin = new_copy;
	return old_copy != NULL && new_copy != NULL;
}

const char *
state_name(enum card_state state)
{
	return state_names[state];
}

bool
state_from_name(struct cursor name, enum card_state *state)
{
	for (size_t i = 0; i < COUNT_OF(state_names); i++) {
		if (text_is(name, state_names[i])) {
			*state = (enum card_state)i;
			return true;
		}
	}
	return false;
}

uint32_t
known_load_position(const struct t104_transfer *load)
{
	return load->wallet == T104_PURSE ?
	    t104_counter_field(load->before.life, load->before.counter) :
	    load->before.entries;
}

bool
known_parse_load(
    struct cursor amount, struct cursor balance, struct cursor position, struct t104_transfer *load)
{
	const bool purse = !text_is_digits(amount);
	uint64_t number = 0;

	*load = (struct t104_transfer){ .kind = T104_LOAD,
		.wallet = purse ? T104_PURSE : T104_VENDOR_WALLET };
	if (t104_parse_amount(load->wallet, amount, &load->amount) != T104_OK ||
	    !t104_parse_balance(balance, &load->before.balance) ||
	    !text_to_number(position, purse ? UINT32_MAX : T104_LOG_MAX, &number))
		return false;
	if (purse)
		t104_split_counter((uint32_t)number, &load->before.life, &load->before.counter);
	else
		load->before.entries = (uint8_t)number;
	return true;
}

void
known_format_state(struct writer *out, const struct known_card *known)
{
	const struct t104_transfer *const load = &known->load;

	writer_printf(out, "%s", state_name(known->state));
	if (known->state != STATE_LOADING)
		return;
	writer_printf(out, " ");
	t104_print_amount(out, load->wallet, load->amount);
	writer_printf(out, " ");
	t104_print_amount(out, load->wallet, load->before.balance);
	writer_printf(out, " %" PRIu32, known_load_position(load));
}

bool
known_parse_state(struct cursor text, struct known_card *known)
{
	struct cursor amount;
	struct cursor balance;

	if (!state_from_name(text_split(&text, " "), &known->state))
		return false;
	if (known->state != STATE_LOADING)
		return text.left == 0;
	amount = text_split(&text, " ");
	balance = text_split(&text, " ");
	return known_parse_load(amount, balance, text, &known->load);
}
