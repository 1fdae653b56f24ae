/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * An OpenSSL provider that, like pkcs11-provider, starts a PKCS#11 module as soon as it is loaded.
 * Debian 12 does not package that one. It logs each result to PROVIDER_LOG.
 */
#include <dlfcn.h>
#include <openssl/core.h>
#include <p11-kit/pkcs11.h>
#include <stdio.h>
#include <stdlib.h>

int
OSSL_provider_init(const OSSL_CORE_HANDLE *handle, const OSSL_DISPATCH *in,
    const OSSL_DISPATCH **out, void **provctx)
{
	static const OSSL_DISPATCH nothing[] = { { 0, NULL } };
	const char *const log_path = getenv("PROVIDER_LOG");
	void *const module = dlopen(getenv("PROVIDER_MODULE"), RTLD_NOW);
	CK_FUNCTION_LIST *p11 = NULL;
	CK_TOKEN_INFO info;
	FILE *log;

	(void)handle;
	(void)in;
	if (module == NULL || log_path == NULL ||
	    (__extension__(CK_C_GetFunctionList) dlsym(module, "C_GetFunctionList"))(&p11) !=
		CKR_OK ||
	    (log = fopen(log_path, "a")) == NULL)
		return 0;
	(void)fprintf(log, "C_Initialize %#lx\n", p11->C_Initialize(NULL));
	(void)fprintf(log, "C_GetTokenInfo %#lx\n", p11->C_GetTokenInfo(0, &info));
	*out = nothing;
	*provctx = NULL;
	return fclose(log) == 0;
}
