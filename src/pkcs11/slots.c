#include "pkcs11/slots.h"

#include "common/clock.h"
#include "pkcs11/autoload.h"
#include "pkcs11/lock.h"

#include <string.h>

/* Long enough for another program's ordinary call, but not for a person. */
enum { PATIENCE_MS = 3 * MS_PER_SECOND, ONLY_CARD_PATIENCE_MS = 12 * MS_PER_SECOND };

static struct directory directory;
static struct slot *slots[SLOTS_MAX];
static size_t slot_count;

static void
add_reader(const char *name)
{
	for (size_t i = 0; i < slot_count; i++)
		if (strcmp(slots[i]->name, name) == 0)
			return;
	if (slot_count < SLOTS_MAX &&
	    (slots[slot_count] = slot_new(slot_count, &directory, name)) != NULL)
		slot_count++;
}

static void
find_readers(void)
{
	directory_list(&directory);
	for (const char *name = NULL; (name = directory_next(&directory, name)) != NULL;)
		add_reader(name);
}

/* The first poll may only find out that pcscd has died, and the second meet its successor. */
static void
refresh(void)
{
	find_readers();
	for (size_t i = 0; i < slot_count; i++)
		if (!slot_poll(slots[i], &directory))
			(void)slot_poll(slots[i], &directory);
}

static void
poll_or_refresh(struct slot *slot)
{
	if (!slot_poll(slot, &directory))
		refresh();
}

/* With both locks. It gives up the module's, since dropping a token may take a logout. */
static void
catch_up(struct slot *slot)
{
	const uint64_t visit = slot->latest_visit;
	const struct sighting sighting = slot->entry.sighting;

	module_unlock();
	slot_catch_up(slot, visit, sighting);
}

/* So that the PIN of a card that has gone is wiped, though the application may never ask again. */
static CK_RV
drop_departed_tokens(void)
{
	CK_RV rv = CKR_OK;

	for (size_t i = 0; rv == CKR_OK && i < slot_count; i++) {
		struct slot *const slot = slots[i];
		const uint64_t token_visit = slot->token_visit;

		if (token_visit == 0 || token_visit == slot->latest_visit || !slot_lock(slot, 0))
			continue;
		catch_up(slot_own(slot));
		slot_unlock(slot);
		slot_disown(slot);
		rv = module_relock();
	}
	return rv;
}

CK_RV
slots_open(bool may_start_threads)
{
	const enum t104_error error = t104_error_from_opensc(directory_open(
	    &directory, (struct application){ "t104-pkcs11", t104_driver() }, may_start_threads));

	if (error != T104_OK)
		return error == T104_ERR_MEMORY ? CKR_HOST_MEMORY : CKR_GENERAL_ERROR;
	refresh();
	/* A card that was already there is no event. */
	for (size_t i = 0; i < slot_count; i++)
		(void)slot_take_event(slots[i]);
	return CKR_OK;
}

static size_t
own_all(struct slot *all[SLOTS_MAX])
{
	for (size_t i = 0; i < slot_count; i++)
		all[i] = slot_own(slots[i]);
	return slot_count;
}

/* A call in progress is given a moment to end. */
static void
visit_and_disown(struct slot *all[], size_t count, void (*visit)(struct slot *))
{
	for (size_t i = 0; i < count; i++) {
		if (slot_lock(all[i], MS_PER_SECOND / 2)) {
			visit(all[i]);
			slot_unlock(all[i]);
		}
		slot_disown(all[i]);
	}
}

void
slots_finalize(void)
{
	struct slot *all[SLOTS_MAX];
	const size_t count = own_all(all);

	while (slot_count > 0) {
		slot_disown(slots[--slot_count]);
		slots[slot_count] = NULL;
	}
	directory_close(&directory);
	module_finalize();
	visit_and_disown(all, count, slot_drop_token);
}

void
slots_abandon(void)
{
	slot_count = 0;
}

static void
log_out(struct slot *slot)
{
	token_leave(&slot->token);
}

void
slots_log_out_at_exit(void)
{
	struct slot *all[SLOTS_MAX];
	size_t count;

	if (!module_enter_at_exit())
		return;
	count = own_all(all);
	module_unlock_at_exit();
	visit_and_disown(all, count, log_out);
	(void)module_leave(CKR_OK);
}

/* A program that asked for this module, and has no other card to go on with, would rather wait. */
static long
patience_ms(void)
{
	size_t cards = 0;

	for (size_t i = 0; i < slot_count; i++)
		cards += slots[i]->entry.sighting.present;
	return cards == 1 && !module_is_autoloaded() ? ONLY_CARD_PATIENCE_MS : PATIENCE_MS;
}

/* With the slot's lock. */
static bool
probe_unless_held(struct slot *slot)
{
	struct pcsc_calls calls;
	bool reachable;
	bool may_be_held;
	long patience;

	if (module_relock() != CKR_OK)
		return false;
	calls = directory.pcsc.calls;
	patience = patience_ms();
	reachable = slot->entry.sighting.reachable;
	may_be_held = directory.may_start_threads && slot->entry.sighting.present &&
	    directory_in_use(&directory, &slot->entry);
	catch_up(slot);
	if (reachable)
		slot_learn_vendor(slot);
	if (may_be_held && slot_needs_probe(slot) && !slot_await_reader(slot, &calls, patience))
		return false;
	return slot_connect_token(slot) == CKR_OK;
}

CK_RV
slots_survey(struct slot *slot, bool *has_token)
{
	uint64_t visit;
	bool present;

	poll_or_refresh(slot);
	visit = slot->latest_visit;
	present = slot->entry.sighting.present;
	*has_token = slot->token_visit == visit;
	if (*has_token || slot->foreign_visit == visit)
		return CKR_OK;
	module_unlock();
	if (slot_lock(slot, present ? PATIENCE_MS : 0)) {
		*has_token = probe_unless_held(slot);
		slot_unlock(slot);
	} else if (present) {
		*has_token = slot->token_visit == visit;
	}
	return module_relock();
}

CK_RV
slots_list(bool with_token, CK_SLOT_ID ids[SLOTS_MAX], size_t *count)
{
	CK_RV rv;

	*count = 0;
	refresh();
	rv = drop_departed_tokens();
	for (size_t i = 0; rv == CKR_OK && i < slot_count; i++) {
		bool listed = !with_token;

		if (with_token && slots[i]->entry.sighting.present) {
			struct slot *const slot = slot_own(slots[i]);

			rv = slots_survey(slot, &listed);
			slot_disown(slot);
		}
		if (listed)
			ids[(*count)++] = i;
	}
	return rv;
}

CK_RV
slots_take_event(CK_SLOT_ID *id)
{
	CK_RV rv;

	refresh();
	if ((rv = drop_departed_tokens()) != CKR_OK)
		return rv;
	for (size_t i = 0; i < slot_count; i++) {
		if (slot_take_event(slots[i])) {
			*id = i;
			return CKR_OK;
		}
	}
	return CKR_NO_EVENT;
}

CK_RV
slots_find(CK_SLOT_ID id, struct slot **slot)
{
	if (id >= slot_count)
		refresh();
	if (id >= slot_count)
		return CKR_SLOT_ID_INVALID;
	*slot = slot_own(slots[id]);
	return CKR_OK;
}

static CK_RV
poll_and_catch_up(struct slot *slot)
{
	const CK_RV rv = module_relock();

	if (rv != CKR_OK)
		return rv;
	poll_or_refresh(slot);
	catch_up(slot);
	return CKR_OK;
}

CK_RV
slots_find_token(struct slot *slot)
{
	const CK_RV rv = poll_and_catch_up(slot);

	return rv != CKR_OK ? rv : slot_connect_token(slot);
}

CK_RV
slots_find_session(struct slot *slot, CK_SESSION_HANDLE handle, struct session **session)
{
	CK_RV rv;

	if (session_find(&slot->sessions, handle) == NULL)
		return CKR_SESSION_HANDLE_INVALID;
	if ((rv = poll_and_catch_up(slot)) != CKR_OK)
		return rv;
	*session = session_find(&slot->sessions, handle);
	return *session != NULL ? CKR_OK : CKR_DEVICE_REMOVED;
}
