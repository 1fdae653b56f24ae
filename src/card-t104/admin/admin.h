/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The admin role: the PIN, the login, and the management commands. Call these in a transaction. */
#ifndef T104_ADMIN_H
#define T104_ADMIN_H

#include "card-t104/link/link.h"
#include "card-t104/settings.h"

struct login {
	bool active;        /* our caller is logged in */
	uint64_t channel;   /* the key agreement on which the card confirmed it, or 0 */
	bool owes_logout;   /* the card may hold a login that we gave it */
	uint8_t tries;      /* where the last good login left them */
	struct secret *pin; /* rule 4 */
};

struct admin {
	struct link *link;
	const struct settings *settings;
	struct login login;
	bool tries_known;
	uint8_t tries;
	bool login_left; /* rule 6: the card went away, and may have kept our login */
};

/* Like the vendor's client, we ignore what follows the one byte of an answer under the MAC. */
static inline struct cursor
first_byte(const struct answer *answer)
{
	return cursor_over(answer->data, answer->len > 0 ? 1 : 0);
}

/* logout.c */
/* True while the channel on which the card confirmed our login is still the one in use. */
bool admin_login_on_channel(const struct admin *admin);
void admin_forget_login(struct admin *admin);
/* Also tells this user's other programs, since this one may be killed before it can log out. */
void admin_set_owes_logout(struct admin *admin, bool owed);
/* Wipes the PIN and forgets the login if the card has left. It sends nothing. */
void admin_notice_removal(struct admin *admin);
enum t104_error admin_ask_role(struct admin *admin, uint8_t *role);
/* Ends the card's login but not our caller's. With confirm, a bare 9000 is not enough. */
enum t104_error admin_send_logout(struct admin *admin, bool confirm);
/* The same in one APDU at most, before another applet is selected. */
void admin_step_aside(struct admin *admin);

/* login.c */
enum t104_error admin_read_tries(struct admin *admin);
/* Checks rules 3 and 9, which hold whatever the PIN is. */
enum t104_error admin_check_login(struct admin *admin);
/* Checks rules 1, 2, 3 and 9. After T104_OK the PIN may go out once, in this transaction. */
enum t104_error admin_guard_pin(struct admin *admin, struct cursor pin);
/* Rule 2. Call it just before the PIN goes out. */
void admin_expect_pin(const struct admin *admin, struct cursor pin);
/* Decides by rule 5 what came of the PIN that was just sent. */
enum t104_error admin_judge_login(
    struct admin *admin, struct cursor pin, enum t104_error sent, const struct answer *answer);
enum t104_error admin_log_in(struct admin *admin, struct cursor pin);
/* The same, but a card that has lost a try is sent nothing, and gives T104_ERR_NOT_NEW. */
enum t104_error admin_log_in_untried(struct admin *admin, struct cursor pin);
/* True for the status words by which a card asks for the guide's form of a command. */
bool admin_wants_guide_form(const struct admin *admin, uint16_t sw);
/* Makes sure that the channel works and that the card holds our login, by rule 4. */
enum t104_error admin_need_login(struct admin *admin);

/* pin-change.c */
enum t104_error admin_change_pin(struct admin *admin, struct cursor old_pin, struct cursor new_pin);
/* Takes in a change of PIN that the application sent as an APDU of its own. */
void admin_note_raw_pin_change(struct admin *admin);

/* manage.c */
struct written {
	bool proved;           /* the card said 9000 under the MAC, so nothing need be read back */
	enum t104_error cause; /* the error to give if it does not read back */
};

/* Sends a write once, under the login. Unless it is proved, the caller must read it back. */
enum t104_error admin_write(struct admin *admin, const struct command *write, struct written *out);
enum t104_error admin_read_timeout(struct admin *admin, uint16_t *timeout);
enum t104_error admin_read_occupancy(struct admin *admin, bool occupied[T104_CONTAINERS]);
enum t104_error admin_read_container(
    struct admin *admin, uint8_t index, struct t104_container *container);
enum t104_error admin_read_containers(
    struct admin *admin, struct t104_container all[T104_CONTAINERS]);
enum t104_error admin_set_timeout(struct admin *admin, uint16_t timeout);
enum t104_error admin_cleanup(struct admin *admin, uint8_t *freed);

/* access.c. Rule 10. */
/* Checks a grant or revoke for this AID. After T104_OK it may go out, in this transaction. */
enum t104_error admin_guard_access(struct admin *admin, const struct t104_aid *aid);
/* Checks that an applet could be granted access in the container that it has, or would get. */
enum t104_error admin_check_container(struct admin *admin, const struct t104_aid *aid);
enum t104_error admin_set_access(struct admin *admin, const struct t104_aid *aid, bool granted);

#endif
