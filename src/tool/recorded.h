/* The tapped card and its entry in the record: finding it, and finding out which PIN it has. */
#ifndef TOOL_RECORDED_H
#define TOOL_RECORDED_H

#include "issuer/record.h"
#include "tool/tool.h"

struct recorded {
	struct cli *cli;
	struct record *record;
	struct known_card known; /* the owner clears it */
	bool save_failed;
};

/* Looks the card up, vouches for its key, and puts right a row that the PIN log contradicts. */
enum outcome recorded_find(struct recorded *card);
enum outcome recorded_save(struct recorded *card);
/* The same where the command can do without, so that a failure is only a warning. */
void recorded_save_or_warn(struct recorded *card);
/* Logs in with whichever of the entry's PINs the card has, and gives its role. */
enum outcome recorded_try_pins(struct recorded *card, enum pin_role *role);
/* The same, and then records that PIN as the only one. */
enum outcome recorded_log_in(struct recorded *card);
/* The entry must have a PIN in this role. */
struct cursor recorded_pin(const struct recorded *card, enum pin_role role);

#endif
