/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Changing what is on a card. */
#include "globalplatform/manager.h"

enum { FOR_LOAD = 0x02, FOR_INSTALL_AND_SELECT = 0x0C, LAST_BLOCK = 0x80, WITH_APPLETS = 0x80 };
enum { TAG_AID = 0x4F, TAG_APPLET_PARAMETERS = 0xC9, PRIVILEGES_LEN = 3 };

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
gp_load(struct gp_channel *channel, const struct aid *manager, const struct cap *cap,
    struct gp_progress progress)
{
	struct cursor rest = cursor_over(cap->load_file, cap->load_file_len);
	uint8_t buffer[COMMAND_MAX];
	struct writer data = writer_over(buffer, sizeof(buffer));
	enum gp_error error;

	put_field(&data, aid_cursor(&cap->package.aid));
	put_field(&data, aid_cursor(manager));
	writer_big_endian(&data, 0, 3); /* no hash, no parameters and no token */
	error = send_command(channel, GP_INSTALL, FOR_LOAD, 0, cursor_over(buffer, data.len));
	for (uint8_t number = 0; error == GP_OK && rest.left > 0; number++) {
		const struct cursor block =
		    cursor_take(&rest, rest.left < CAP_BLOCK_LEN ? rest.left : CAP_BLOCK_LEN);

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
	put_field(&data, cursor_over(no_privileges, sizeof(no_privileges)));
	put_field(&data, cursor_over(no_parameters, sizeof(no_parameters)));
	writer_u8(&data, 0); /* no token */
	return send_command(
	    channel, GP_INSTALL, FOR_INSTALL_AND_SELECT, 0, cursor_over(buffer, data.len));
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
		    (loaded == NULL ||
			(applet->package.len > 0 && !aid_equals(&applet->package, &wanted->aid))))
			return GP_ERR_AID_IN_USE;
	}
	return GP_OK;
}

static bool
has_all(const struct gp_registry *registry, const struct cap *cap)
{
	for (size_t i = 0; i < cap->applet_count; i++)
		if (gp_find(registry, GP_APPLET, &cap->applets[i]) == NULL)
			return false;
	return gp_find(registry, GP_PACKAGE, &cap->package.aid) != NULL;
}

enum gp_error
gp_install(
    struct gp_channel *channel, const struct cap *cap, struct gp_progress progress, bool *changed)
{
	struct gp_registry registry;
	enum gp_error error;

	*changed = false;
	if ((error = gp_list(channel, &registry)) != GP_OK)
		return error;
	if ((error = check_no_conflict(&registry, cap)) != GP_OK)
		return error;
	if (has_all(&registry, cap))
		return error;
	*changed = true;
	if (gp_find(&registry, GP_PACKAGE, &cap->package.aid) == NULL)
		error = gp_load(channel, &registry.items[0].aid, cap, progress);
	for (size_t i = 0; error == GP_OK && i < cap->applet_count; i++)
		if (gp_find(&registry, GP_APPLET, &cap->applets[i]) == NULL)
			error = gp_make_applet(channel, &cap->package.aid, &cap->applets[i]);
	if (error != GP_OK)
		return error;
	if ((error = gp_list(channel, &registry)) != GP_OK)
		return error;
	return has_all(&registry, cap) ? GP_OK : GP_ERR_NOT_APPLIED;
}

enum gp_error
gp_delete(struct gp_channel *channel, const struct gp_item *item)
{
	uint8_t buffer[2 + AID_LEN_MAX];
	struct writer data = writer_over(buffer, sizeof(buffer));

	writer_ber(&data, TAG_AID, item->aid.bytes, item->aid.len);
	return send_command(channel, GP_DELETE, 0, item->kind == GP_PACKAGE ? WITH_APPLETS : 0,
	    cursor_over(buffer, data.len));
}
