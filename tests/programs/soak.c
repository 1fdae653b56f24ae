/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* For the benchmark: runs N mixed operations in one process. */
#include "../support/client.h"

static CK_RV
operate(CK_SESSION_HANDLE session, uint64_t step)
{
	CK_TOKEN_INFO info;

	switch (step % 100) {
	case 0:
		return client_act(session, CKM_T104_WALLET_LOAD, text_of("5"));
	case 1:
		return client_act(session, CKM_T104_WALLET_PAY, text_of("5"));
	case 2:
		return client_read(session, OBJECT_BALANCE);
	case 3:
		return client_act(session, CKM_T104_SET_TIMEOUT, text_of("600"));
	default:
		return step % 2 == 0 ? C_GetTokenInfo(0, &info) :
				       client_read(session, OBJECT_TIMEOUT);
	}
}

int
main(int argc, char *argv[])
{
	CK_SESSION_HANDLE session = CK_INVALID_HANDLE;
	uint64_t steps = 0;

	REQUIRE(argc == 2 && text_to_number(text_of(argv[1]), UINT32_MAX, &steps));
	REQUIRE(C_Initialize(NULL) == CKR_OK && client_open(0, &session) == CKR_OK);
	REQUIRE(client_login(session, "12345678") == CKR_OK);
	for (uint64_t step = 0; step < steps; step++)
		REQUIRE(operate(session, step) == CKR_OK);
	return C_Finalize(NULL) != CKR_OK;
}
