/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The card manager: the security domain that lists, installs and deletes what is on a card. Call
 * these in one transaction, and all but the first on an authenticated channel.
 *
 * Its answers carry no MAC, so each change is confirmed by another question.
 */
#ifndef GLOBALPLATFORM_MANAGER_H
#define GLOBALPLATFORM_MANAGER_H

#include "globalplatform/cap.h"
#include "globalplatform/channel.h"

enum { GP_ITEMS_MAX = 128 };

/* What a card manager tells without authentication. */
struct gp_manager {
	struct aid aid;
	uint8_t protocol, protocol_options; /* 0 if it does not say */
};

/* The values are those of GET STATUS. */
enum gp_kind { GP_MANAGER = 0x80, GP_APPLET = 0x40, GP_PACKAGE = 0x20 };

struct gp_item {
	enum gp_kind kind;
	struct aid aid;
	uint8_t life_cycle;
	/* Not every card tells these. */
	bool has_version;
	uint8_t major, minor;
	struct aid package; /* of an applet */
};

struct gp_registry {
	struct gp_item items[GP_ITEMS_MAX];
	size_t count;
};

/* Told of the bytes loaded so far. */
struct gp_progress {
	void (*report)(size_t done, size_t total, void *context);
	void *context;
};

/* select.c */
/* Selects the card manager, whatever its AID. */
enum gp_error gp_select_manager(struct gp_channel *channel, struct gp_manager *manager);
/* Selects an applet. GP_ERR_REFUSED is how the card manager says that there is none. */
enum gp_error gp_select(struct gp_channel *channel, const struct aid *aid, struct answer *answer);

/* registry.c */
/* Lists the card manager, which comes first, then the applets and the packages. */
enum gp_error gp_list(struct gp_channel *channel, struct gp_registry *registry);
/* Adds what GET STATUS says of one kind. */
enum gp_error gp_list_kind(
    struct gp_channel *channel, enum gp_kind kind, struct gp_registry *registry);
/* NULL if the card has no such item. */
const struct gp_item *gp_find(
    const struct gp_registry *registry, enum gp_kind kind, const struct aid *aid);

/* content.c */
/* Adds what the card lacks of a package and its applets. It never replaces anything. */
enum gp_error gp_install(
    struct gp_channel *channel, const struct cap *cap, struct gp_progress progress, bool *changed);
/* Its two steps, which check nothing. */
enum gp_error gp_load(struct gp_channel *channel, const struct aid *manager, const struct cap *cap,
    struct gp_progress progress);
enum gp_error gp_make_applet(
    struct gp_channel *channel, const struct aid *package, const struct aid *applet);
/* Deletes an applet, or a package with its applets, and all that they hold. It checks nothing. */
enum gp_error gp_delete(struct gp_channel *channel, const struct gp_item *item);

/* put-key.c */
/* Replaces the keys of this channel by three of 16 bytes. Confirm it by opening another. */
enum gp_error gp_replace_keys(struct gp_channel *channel, const struct domain_keys *keys);

#endif
