/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* For LD_PRELOAD: OpenSSL treats secp256k1 as a curve that it has never heard of. */
#include <dlfcn.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>
#include <string.h>

#define REAL(function) (__extension__(__typeof__(function) *) dlsym(RTLD_NEXT, #function))

static const char *
garbled(const char *name)
{
	return strcmp(name, "secp256k1") == 0 ? "secp256k0" : name;
}

int
EVP_PKEY_CTX_set_group_name(EVP_PKEY_CTX *ctx, const char *name)
{
	return REAL(EVP_PKEY_CTX_set_group_name)(ctx, garbled(name));
}

int
OSSL_PARAM_BLD_push_utf8_string(OSSL_PARAM_BLD *bld, const char *key, const char *buf, size_t bsize)
{
	return REAL(OSSL_PARAM_BLD_push_utf8_string)(bld, key, garbled(buf), bsize);
}
