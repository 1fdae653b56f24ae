/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Initialisation, finalisation and fork. */
#include "pkcs11/autoload.h"
#include "pkcs11/lock.h"
#include "pkcs11/slots.h"
#include "pkcs11/token.h"

#include <pthread.h>

static void
after_fork_in_child(void)
{
	if (!module_entered())
		slots_abandon();
	module_after_fork_in_child();
}

static void
watch_forks(void)
{
	(void)pthread_atfork(module_before_fork, module_after_fork_in_parent, after_fork_in_child);
}

static CK_RV
check_arguments(const CK_C_INITIALIZE_ARGS *arguments, CK_C_INITIALIZE_ARGS *chosen)
{
	int functions;

	if (arguments == NULL)
		return CKR_OK;
	functions = (arguments->CreateMutex != NULL) + (arguments->DestroyMutex != NULL) +
	    (arguments->LockMutex != NULL) + (arguments->UnlockMutex != NULL);
	if (arguments->pReserved != NULL || (functions != 0 && functions != 4))
		return CKR_ARGUMENTS_BAD;
	if ((arguments->flags & CKF_OS_LOCKING_OK) == 0)
		*chosen = *arguments;
	return CKR_OK;
}

static bool
may_start_threads(const CK_C_INITIALIZE_ARGS *arguments)
{
	return arguments == NULL || (arguments->flags & CKF_LIBRARY_CANT_CREATE_OS_THREADS) == 0;
}

CK_RV
C_Initialize(void *init_args)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	CK_C_INITIALIZE_ARGS chosen = { 0 };
	CK_RV rv = check_arguments(init_args, &chosen);

	if (rv != CKR_OK)
		return rv;
	if (module_entered())
		return CKR_FUNCTION_FAILED;
	(void)pthread_once(&once, watch_forks);
	rv = module_begin_initialize(&chosen);
	autoload_note_initialize(rv == CKR_OK);
	if (rv != CKR_OK)
		return rv;
	token_note_directory();
	rv = slots_open(may_start_threads(init_args));
	return module_end_initialize(rv);
}

CK_RV
C_Finalize(void *reserved)
{
	const CK_RV rv = reserved != NULL ? CKR_ARGUMENTS_BAD : module_enter();

	if (rv != CKR_OK)
		return rv;
	slots_finalize();
	return module_leave(CKR_OK);
}
