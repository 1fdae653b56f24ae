/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "reader/opensc.h"

bool
opensc_has_secure_messaging(void)
{
	return sc_sm_stop(NULL) == SC_SUCCESS;
}

void
opensc_prepare(sc_apdu_t *apdu, const struct command *command, struct answer *answer)
{
	const int with_data = command->le > 0 ? SC_APDU_CASE_4_SHORT : SC_APDU_CASE_3_SHORT;
	const int without_data = command->le > 0 ? SC_APDU_CASE_2_SHORT : SC_APDU_CASE_1;

	answer->len = 0;
	answer->sw = 0;
	answer->authentic = false;
	*apdu = (sc_apdu_t){
		.cse = command->len > 0 ? with_data : without_data,
		.cla = command->cla,
		.ins = command->ins,
		.p1 = command->p1,
		.p2 = command->p2,
		.lc = command->len,
		.le = command->le,
		.data = command->len > 0 ? command->data : NULL,
		.datalen = command->len,
		.resp = answer->data,
		.resplen = sizeof(answer->data),
		.flags = SC_APDU_FLAGS_NO_RETRY_WL | SC_APDU_FLAGS_NO_GET_RESP,
	};
}

void
opensc_collect(const sc_apdu_t *apdu, struct answer *answer)
{
	answer->len = apdu->resplen;
	answer->sw = (uint16_t)(apdu->sw1 << 8 | apdu->sw2);
}

struct command
opensc_select_command(const uint8_t *aid, size_t len)
{
	return (struct command){ .ins = 0xA4, .p1 = 0x04, .data = aid, .len = len };
}

struct cursor
answer_cursor(const struct answer *answer)
{
	return cursor_over(answer->data, answer->len);
}

bool
opensc_card_gone(int error)
{
	return error == SC_ERROR_CARD_REMOVED || error == SC_ERROR_CARD_NOT_PRESENT ||
	    error == SC_ERROR_READER_DETACHED || error == SC_ERROR_NO_READERS_FOUND;
}

int
opensc_select_no_file(sc_card_t *card, const sc_path_t *path, sc_file_t **file)
{
	(void)card;
	if (!sc_compare_path(path, sc_get_mf_path()))
		return SC_ERROR_FILE_NOT_FOUND;
	if (file == NULL)
		return SC_SUCCESS;
	if ((*file = sc_file_new()) == NULL)
		return SC_ERROR_OUT_OF_MEMORY;
	(*file)->type = SC_FILE_TYPE_DF;
	return SC_SUCCESS;
}
