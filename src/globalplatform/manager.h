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

enum { GP_ITEMS_MAX = 128, GP_KEY_SETS_MAX = 16 };
/* The two steps of INSTALL, by their P1. */
enum { GP_FOR_LOAD = 0x02, GP_FOR_INSTALL = 0x0C };

/* What a card manager tells without authentication. */
struct gp_manager {
	struct aid aid;
	uint8_t protocol, protocol_options; /* 0 if it does not say */
	size_t data_max;                    /* in one command, with its MAC */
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
	bool cut_short; /* so the card may have items that are not here */
};

/* The versions of the sets of keys that can open a channel. */
struct gp_key_sets {
	uint8_t versions[GP_KEY_SETS_MAX];
	size_t count; /* 0 if the card does not say */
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
/*
 * Installs a package and its applets, unless the card has them. It never replaces an applet. A
 * package that has none is loaded anew, since nothing shows that its code is this file's. This may
 * end the channel.
 */
enum gp_error gp_install(struct gp_channel *channel, const struct gp_manager *manager,
    const struct cap *cap, struct gp_progress progress, bool *changed);
/* Its two steps, which check nothing. */
enum gp_error gp_load(struct gp_channel *channel, const struct gp_manager *manager,
    const struct cap *cap, struct gp_progress progress);
enum gp_error gp_make_applet(
    struct gp_channel *channel, const struct aid *package, const struct aid *applet);
/*
 * Deletes an applet or a package, and all that they hold. A package that has applets stays, unless
 * they are to go with it. It checks nothing.
 */
enum gp_error gp_delete(struct gp_channel *channel, const struct aid *aid, bool with_applets);

/* put-key.c */
/* Replaces the keys of this channel by three of 16 bytes. Confirm it by opening another. */
enum gp_error gp_replace_keys(struct gp_channel *channel, const struct domain_keys *keys);

/* key-sets.c */
/* Asks without a channel, so it ends any that is open. */
enum gp_error gp_list_key_sets(struct gp_channel *channel, struct gp_key_sets *sets);
/* Deletes every set but this channel's, and checks that they are gone. It may end the channel. */
enum gp_error gp_delete_other_keys(struct gp_channel *channel, bool *changed);

#endif
