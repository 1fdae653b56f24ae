/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What the module says of itself, its slots, its tokens and their mechanisms. */
#include "pkcs11/action.h"
#include "pkcs11/api/enter.h"
#include "pkcs11/autoload.h"
#include "pkcs11/output.h"
#include "pkcs11/result.h"

#include <string.h>

enum { KEY_BITS = 256, MECHANISMS_MAX = 32 };

CK_RV
C_GetInfo(CK_INFO *info)
{
	const CK_RV rv = module_enter();

	if (rv != CKR_OK)
		return rv;
	if (info == NULL)
		return module_leave(CKR_ARGUMENTS_BAD);
	*info = (CK_INFO){
		.cryptokiVersion = { 2, 40 },
		.libraryVersion = { VERSION_MAJOR, VERSION_MINOR },
	};
	pad_field(info->manufacturerID, sizeof(info->manufacturerID), "T104 middleware project");
	pad_field(info->libraryDescription, sizeof(info->libraryDescription), T104_NAME " module");
	return module_leave(CKR_OK);
}

static CK_RV
get_slot_info(CK_SLOT_ID id, CK_SLOT_INFO *info)
{
	struct slot *slot;
	bool has_token;
	CK_RV rv = slots_find(id, &slot);

	if (rv != CKR_OK)
		return rv;
	if ((rv = info == NULL ? CKR_ARGUMENTS_BAD : slots_check_token(slot, &has_token)) ==
	    CKR_OK) {
		*info = (CK_SLOT_INFO){ .flags = CKF_REMOVABLE_DEVICE | CKF_HW_SLOT |
			    (has_token ? CKF_TOKEN_PRESENT : 0) };
		if (!has_token && !slots_is_empty(slot))
			info->flags |= CKF_T104_MAY_HOLD_CARD;
		pad_field(
		    info->slotDescription, sizeof(info->slotDescription), slot->connection.name);
		pad_field(info->manufacturerID, sizeof(info->manufacturerID),
		    slot->connection.vendor_known ? slot->connection.vendor : "");
	}
	slot_disown(slot);
	return rv;
}

CK_RV
C_GetSlotInfo(CK_SLOT_ID id, CK_SLOT_INFO *info)
{
	const CK_RV rv = module_enter();

	return rv != CKR_OK ? rv : module_leave(get_slot_info(id, info));
}

/* Both roles take the one admin PIN. */
static CK_FLAGS
pin_flags(uint8_t tries)
{
	CK_FLAGS flags = 0;

	if (tries < T104_TRIES_MAX)
		flags |= CKF_USER_PIN_COUNT_LOW | CKF_SO_PIN_COUNT_LOW;
	if (tries == 1)
		flags |= CKF_USER_PIN_FINAL_TRY | CKF_SO_PIN_FINAL_TRY;
	if (tries == 0)
		flags |= CKF_USER_PIN_LOCKED | CKF_SO_PIN_LOCKED;
	return flags;
}

/* Reading the counter takes a key agreement, so a till and (rule 12) an autoloaded module don't. */
static CK_RV
tries_to_show(struct token *token, uint8_t *tries)
{
	CK_RV rv;

	if (t104_known_tries(token->card, tries))
		return CKR_OK;
	*tries = T104_TRIES_MAX;
	if (module_is_autoloaded() || token_is_at_till(token))
		return CKR_OK;
	rv = token_hold(token);
	return rv != CKR_OK ? rv : rv_from(t104_read_tries(token->card, tries));
}

static CK_RV
get_token_info(struct slot *slot, CK_TOKEN_INFO *info)
{
	sc_card_t *card;
	uint8_t tries = 0;
	CK_RV rv = info == NULL ? CKR_ARGUMENTS_BAD : slots_find_token(slot);

	if (rv != CKR_OK)
		return rv;
	card = slot->token.card;
	if ((rv = tries_to_show(&slot->token, &tries)) != CKR_OK)
		return rv;
	*info = (CK_TOKEN_INFO){
		.flags = CKF_TOKEN_INITIALIZED | CKF_USER_PIN_INITIALIZED | pin_flags(tries),
		.ulMaxSessionCount = CK_EFFECTIVELY_INFINITE,
		.ulSessionCount = sessions_count(&slot->sessions, 0),
		.ulMaxRwSessionCount = CK_EFFECTIVELY_INFINITE,
		.ulRwSessionCount = sessions_count(&slot->sessions, CKF_RW_SESSION),
		.ulMaxPinLen = T104_PIN_MAX,
		.ulMinPinLen = T104_PIN_MIN,
		.ulTotalPublicMemory = CK_UNAVAILABLE_INFORMATION,
		.ulFreePublicMemory = CK_UNAVAILABLE_INFORMATION,
		.ulTotalPrivateMemory = CK_UNAVAILABLE_INFORMATION,
		.ulFreePrivateMemory = CK_UNAVAILABLE_INFORMATION,
		.firmwareVersion = { card->version.fw_major, card->version.fw_minor },
	};
	pad_field(info->label, sizeof(info->label), T104_NAME);
	pad_field(info->manufacturerID, sizeof(info->manufacturerID), "ThothTrust");
	pad_field(info->model, sizeof(info->model), "T104");
	pad_field(info->serialNumber, sizeof(info->serialNumber), t104_identity(card)->serial);
	pad_field(info->utcTime, sizeof(info->utcTime), "");
	return CKR_OK;
}

CK_RV
C_GetTokenInfo(CK_SLOT_ID id, CK_TOKEN_INFO *info)
{
	const CK_RV rv = enter_slot(id);

	return rv != CKR_OK ? rv : leave_slot(get_token_info(entered_slot(), info));
}

CK_RV
C_GetMechanismList(CK_SLOT_ID id, CK_MECHANISM_TYPE *list, CK_ULONG *count)
{
	CK_MECHANISM_TYPE mechanisms[MECHANISMS_MAX];
	struct writer all = writer_over(mechanisms, sizeof(mechanisms));
	CK_RV rv = enter_slot(id);

	if (rv != CKR_OK)
		return rv;
	action_list(&all);
	if ((rv = count == NULL ? CKR_ARGUMENTS_BAD : slots_find_token(entered_slot())) == CKR_OK &&
	    (rv = report_count(list, count, all.len / sizeof(*list))) == CKR_OK && list != NULL)
		memcpy(list, mechanisms, all.len);
	return leave_slot(rv);
}

CK_RV
C_GetMechanismInfo(CK_SLOT_ID id, CK_MECHANISM_TYPE type, CK_MECHANISM_INFO *info)
{
	CK_RV rv = enter_slot(id);

	if (rv != CKR_OK)
		return rv;
	if ((rv = info == NULL ? CKR_ARGUMENTS_BAD : slots_find_token(entered_slot())) != CKR_OK)
		return leave_slot(rv);
	if (action_find(type) == NULL)
		return leave_slot(CKR_MECHANISM_INVALID);
	*info = (CK_MECHANISM_INFO){ KEY_BITS, KEY_BITS, CKF_HW | CKF_SIGN };
	return leave_slot(CKR_OK);
}
