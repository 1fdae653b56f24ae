/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Pays from the first T104 found, and prints the new balance.
 *   cc pay.c $(pkg-config --cflags t104-pkcs11) -o pay && ./pay t104-pkcs11.so 5
 */
#include <dlfcn.h>
#include <p11-kit/pkcs11.h>
#include <stdio.h>
#include <string.h>
#include <t104-pkcs11.h>

static CK_RV
pay(const CK_FUNCTION_LIST *p11, char *amount)
{
	CK_OBJECT_CLASS private_key = CKO_PRIVATE_KEY;
	CK_ATTRIBUTE wanted = { CKA_CLASS, &private_key, sizeof(private_key) };
	CK_MECHANISM mechanism = { CKM_T104_WALLET_PAY, NULL, 0 };
	CK_BYTE balance[T104_ACTION_OUTPUT_MAX];
	CK_ULONG len = sizeof(balance);
	CK_SLOT_ID slots[16];
	CK_ULONG found = sizeof(slots) / sizeof(slots[0]);
	CK_SESSION_HANDLE session;
	CK_OBJECT_HANDLE key;
	CK_RV rv;

	if ((rv = p11->C_GetSlotList(CK_TRUE, slots, &found)) != CKR_OK || found == 0)
		return rv != CKR_OK ? rv : CKR_TOKEN_NOT_PRESENT;
	if ((rv = p11->C_OpenSession(slots[0], CKF_SERIAL_SESSION, NULL, NULL, &session)) !=
		CKR_OK ||
	    (rv = p11->C_FindObjectsInit(session, &wanted, 1)) != CKR_OK ||
	    (rv = p11->C_FindObjects(session, &key, 1, &found)) != CKR_OK ||
	    (rv = p11->C_FindObjectsFinal(session)) != CKR_OK ||
	    (rv = p11->C_SignInit(session, &mechanism, key)) != CKR_OK ||
	    (rv = p11->C_Sign(session, (CK_BYTE *)amount, strlen(amount), balance, &len)) != CKR_OK)
		return rv;
	printf("Balance: %.*s\n", (int)len, (const char *)balance);
	return CKR_OK;
}

int
main(int argc, char *argv[])
{
	void *const module = argc == 3 ? dlopen(argv[1], RTLD_NOW) : NULL;
	CK_C_GetFunctionList get_functions = NULL;
	CK_FUNCTION_LIST *p11;
	CK_RV rv;

	if (module != NULL)
		*(void **)&get_functions = dlsym(module, "C_GetFunctionList");
	if (get_functions == NULL) {
		(void)fprintf(stderr, "%s\n", argc == 3 ? dlerror() : "usage: pay MODULE AMOUNT");
		return 2;
	}
	if ((rv = get_functions(&p11)) == CKR_OK && (rv = p11->C_Initialize(NULL)) == CKR_OK) {
		rv = pay(p11, argv[2]);
		(void)p11->C_Finalize(NULL);
	}
	if (rv == CKR_T104_OUTCOME_UNKNOWN)
		(void)fputs(
		    "The money may have moved. Read wallet-log before paying again.\n", stderr);
	else if (rv == CKR_T104_INSUFFICIENT_FUNDS)
		(void)fputs("Not enough funds.\n", stderr);
	else if (rv != CKR_OK)
		(void)fprintf(stderr, "Not paid: error %#lx\n", rv);
	return rv != CKR_OK;
}
