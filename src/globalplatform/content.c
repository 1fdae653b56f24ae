/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Changing what is on a card. */
#include "globalplatform/manager.h"

enum { LAST_BLOCK = 0x80, WITH_APPLETS = 0x80 };
enum { TAG_AID = 0x4F, TAG_APPLET_PARAMETERS = 0xC9, PRIVILEGES_LEN = 3 };
enum { SELECTABLE = 0x07, LOCKED = 0x80 };

static void
put_field(struct writer *data, struct cursor value)
{
	writer_u8(data, (uint8_t)value.left);
	writer_bytes(data, value.next, value.left);
}

static enum gp_error
send_command(struct gp_channel *channel, uint8_t ins, uint8_t p1, uint8_t p2, struct cursor data)
{
	const struct command command = { 0, ins, p1, p2, data.next, data.left, ANSWER_MAX };
	struct answer answer;

	return gp_demand(channel, command, &answer);
}

enum gp_error
gp_load(struct gp_channel *channel, const struct gp_manager *manager, const struct cap *cap,
    struct gp_progress progress)
{
	const size_t block_len = manager->data_max - GP_MAC_LEN;
	struct cursor rest = cursor_over(cap->load_file, cap->load_file_len);
	uint8_t buffer[COMMAND_MAX];
	struct writer data = writer_over(buffer, sizeof(buffer));
	enum gp_error error;

	put_field(&data, aid_cursor(&cap->package.aid));
	put_field(&data, aid_cursor(&manager->aid));
	writer_big_endian(&data, 0, 3); /* no hash, no parameters and no token */
	error = send_command(channel, GP_INSTALL, GP_FOR_LOAD, 0, cursor_over(buffer, data.len));
	/* The number of a block wraps at 256. */
	for (uint8_t number = 0; error == GP_OK && rest.left > 0; number++) {
		const struct cursor block =
		    cursor_take(&rest, rest.left < block_len ? rest.left : block_len);

		error =
		    send_command(channel, GP_LOAD, rest.left == 0 ? LAST_BLOCK : 0, number, block);
		if (error == GP_OK && progress.report != NULL)
			progress.report(
			    cap->load_file_len - rest.left, cap->load_file_len, progress.context);
	}
	return error;
}

enum gp_error
gp_make_applet(struct gp_channel *channel, const struct aid *package, const struct aid *applet)
{
	static const uint8_t no_privileges[PRIVILEGES_LEN];
	static const uint8_t no_parameters[] = { TAG_APPLET_PARAMETERS, 0 };
	uint8_t buffer[COMMAND_MAX];
	struct writer data = writer_over(buffer, sizeof(buffer));

	put_field(&data, aid_cursor(package));
	/* The class in the package, and the instance, have the same AID. */
	put_field(&data, aid_cursor(applet));
	put_field(&data, aid_cursor(applet));
	/* A card with the older GET STATUS knows only the first byte of the privileges. */
	put_field(&data,
	    cursor_over(no_privileges, channel->untagged_status ? 1 : sizeof(no_privileges)));
	put_field(&data, cursor_over(no_parameters, sizeof(no_parameters)));
	writer_u8(&data, 0); /* no token */
	return send_command(channel, GP_INSTALL, GP_FOR_INSTALL, 0, cursor_over(buffer, data.len));
}

/* What is on the card under these AIDs must be this package's, in this version. */
static enum gp_error
check_no_conflict(const struct gp_registry *registry, const struct cap *cap)
{
	const struct package *const wanted = &cap->package;
	const struct gp_item *const loaded = gp_find(registry, GP_PACKAGE, &wanted->aid);

	if (loaded != NULL && loaded->has_version &&
	    (loaded->major != wanted->major || loaded->minor != wanted->minor))
		return GP_ERR_OTHER_VERSION;
	for (size_t i = 0; i < cap->applet_count; i++) {
		const struct gp_item *const applet = gp_find(registry, GP_APPLET, &cap->applets[i]);

		if (applet != NULL &&
		    ((loaded == NULL && !registry->cut_short) ||
			(applet->package.len > 0 && !aid_equals(&applet->package, &wanted->aid))))
			return GP_ERR_AID_IN_USE;
		/* A card that does not tell the state gives 0. */
		if (applet != NULL && applet->life_cycle != 0 &&
		    (applet->life_cycle & (SELECTABLE | LOCKED)) != SELECTABLE)
			return GP_ERR_UNUSABLE;
	}
	return GP_OK;
}

enum gp_error
gp_delete(struct gp_channel *channel, const struct aid *aid, bool with_applets)
{
	uint8_t buffer[2 + AID_LEN_MAX];
	struct writer data = writer_over(buffer, sizeof(buffer));

	writer_ber(&data, TAG_AID, aid->bytes, aid->len);
	return send_command(
	    channel, GP_DELETE, 0, with_applets ? WITH_APPLETS : 0, cursor_over(buffer, data.len));
}

static size_t
count_applets(const struct gp_registry *registry, const struct cap *cap)
{
	size_t count = 0;

	for (size_t i = 0; i < cap->applet_count; i++)
		count += gp_find(registry, GP_APPLET, &cap->applets[i]) != NULL;
	return count;
}

static bool
has_all(const struct gp_registry *registry, const struct cap *cap)
{
	return count_applets(registry, cap) == cap->applet_count &&
	    gp_find(registry, GP_PACKAGE, &cap->package.aid) != NULL;
}

/* Where the list is cut short, SELECT shows the applets. That ends the channel. */
static enum gp_error
confirm(struct gp_channel *channel, const struct gp_registry *registry, const struct cap *cap,
    enum gp_error otherwise)
{
	if (has_all(registry, cap))
		return GP_OK;
	if (!registry->cut_short)
		return otherwise;
	for (size_t i = 0; i < cap->applet_count; i++) {
		struct gp_manager manager;
		struct answer answer;
		enum gp_error error;

		/*
		 * An applet that is selected may say 9000 to any SELECT. The card manager does not.
		 */
		if ((error = gp_select_manager(channel, &manager)) != GP_OK)
			return error;
		if ((error = gp_select(channel, &cap->applets[i], &answer)) != GP_OK)
			return error == GP_ERR_REFUSED ? otherwise : error;
	}
	return GP_OK;
}

/* The card refuses this for a package that has any applet, so it destroys no data. */
static enum gp_error
remove_leftover(
    struct gp_channel *channel, const struct gp_registry *registry, const struct cap *cap)
{
	enum gp_error error;

	if (count_applets(registry, cap) > 0)
		return GP_ERR_PARTLY_THERE;
	if (gp_find(registry, GP_PACKAGE, &cap->package.aid) == NULL &&
	    (!registry->cut_short || cap->applet_count == 0))
		return GP_OK;
	if ((error = gp_delete(channel, &cap->package.aid, false)) != GP_ERR_REFUSED)
		return error;
	if (gp_found_nothing(channel))
		return GP_OK;
	return channel->sw == GP_SW_CONDITIONS ? GP_ERR_PARTLY_THERE : error;
}

enum gp_error
gp_install(struct gp_channel *channel, const struct gp_manager *manager, const struct cap *cap,
    struct gp_progress progress, bool *changed)
{
	struct gp_registry registry;
	enum gp_error error;

	*changed = false;
	if ((error = gp_list(channel, &registry)) != GP_OK)
		return error;
	if ((error = check_no_conflict(&registry, cap)) != GP_OK)
		return error;
	if (has_all(&registry, cap))
		return GP_OK;
	if ((error = remove_leftover(channel, &registry, cap)) != GP_OK)
		return error == GP_ERR_PARTLY_THERE ? confirm(channel, &registry, cap, error) :
						      error;
	*changed = true;
	error = gp_load(channel, manager, cap, progress);
	for (size_t i = 0; error == GP_OK && i < cap->applet_count; i++)
		error = gp_make_applet(channel, &cap->package.aid, &cap->applets[i]);
	if (error != GP_OK)
		return error;
	if ((error = gp_list(channel, &registry)) != GP_OK)
		return error;
	return confirm(channel, &registry, cap, GP_ERR_NOT_APPLIED);
}
