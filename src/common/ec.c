/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/ec.h"

#include "common/crypto.h"

#include <openssl/core_names.h>
#include <openssl/err.h>
#include <openssl/param_build.h>

/* By OID: under the name "EC", an engine that the application made its default would take over. */
static EVP_PKEY_CTX *
new_context(void)
{
	OSSL_LIB_CTX *const library = crypto_library();

	return library != NULL ? EVP_PKEY_CTX_new_from_name(library, "1.2.840.10045.2.1", NULL) :
				 NULL;
}

static EVP_PKEY *
import_key(const char *curve, const BIGNUM *scalar, const uint8_t *point, size_t len)
{
	EVP_PKEY_CTX *context = NULL;
	OSSL_PARAM_BLD *build = NULL;
	OSSL_PARAM *params = NULL;
	EVP_PKEY *key = NULL;

	if (len == 0 || point[0] != EC_UNCOMPRESSED)
		return NULL;
	/* A card's bad key must not show up in the application's error queue. */
	(void)ERR_set_mark();
	if ((build = OSSL_PARAM_BLD_new()) == NULL ||
	    !OSSL_PARAM_BLD_push_utf8_string(build, OSSL_PKEY_PARAM_GROUP_NAME, curve, 0) ||
	    !OSSL_PARAM_BLD_push_octet_string(build, OSSL_PKEY_PARAM_PUB_KEY, point, len) ||
	    (scalar != NULL && !OSSL_PARAM_BLD_push_BN(build, OSSL_PKEY_PARAM_PRIV_KEY, scalar)) ||
	    (params = OSSL_PARAM_BLD_to_param(build)) == NULL ||
	    (context = new_context()) == NULL || EVP_PKEY_fromdata_init(context) != 1 ||
	    EVP_PKEY_fromdata(context, &key, EVP_PKEY_KEYPAIR, params) != 1) {
		EVP_PKEY_free(key);
		key = NULL;
	}
	(void)ERR_pop_to_mark();
	EVP_PKEY_CTX_free(context);
	OSSL_PARAM_free(params);
	OSSL_PARAM_BLD_free(build);
	return key;
}

EVP_PKEY *
ec_generate(const char *curve)
{
	EVP_PKEY_CTX *const context = new_context();
	EVP_PKEY *key = NULL;

	/* A missing curve must not show up in the application's error queue. */
	(void)ERR_set_mark();
	if (context != NULL && EVP_PKEY_keygen_init(context) == 1 &&
	    EVP_PKEY_CTX_set_group_name(context, curve) == 1)
		(void)EVP_PKEY_generate(context, &key);
	(void)ERR_pop_to_mark();
	EVP_PKEY_CTX_free(context);
	return key;
}

EVP_PKEY *
ec_from_point(const char *curve, const uint8_t *point, size_t len)
{
	return import_key(curve, NULL, point, len);
}

EVP_PKEY *
k1_from_pair(const uint8_t scalar[K1_SCALAR_LEN], const uint8_t point[K1_POINT_LEN])
{
	BIGNUM *const number = BN_secure_new();
	EVP_PKEY *key = NULL;

	if (number != NULL && BN_bin2bn(scalar, K1_SCALAR_LEN, number) != NULL)
		key = import_key(K1_CURVE, number, point, K1_POINT_LEN);
	BN_clear_free(number);
	return key;
}

bool
k1_is_point(const uint8_t point[K1_POINT_LEN])
{
	EVP_PKEY *const key = ec_from_point(K1_CURVE, point, K1_POINT_LEN);
	const bool valid = key != NULL;

	EVP_PKEY_free(key);
	return valid;
}

bool
k1_point(const EVP_PKEY *key, uint8_t point[K1_POINT_LEN])
{
	size_t len = 0;

	return EVP_PKEY_get_octet_string_param(
		   key, OSSL_PKEY_PARAM_ENCODED_PUBLIC_KEY, point, K1_POINT_LEN, &len) == 1 &&
	    len == K1_POINT_LEN;
}

bool
k1_scalar(const EVP_PKEY *key, uint8_t scalar[K1_SCALAR_LEN])
{
	BIGNUM *number = NULL;
	const bool ok = EVP_PKEY_get_bn_param(key, OSSL_PKEY_PARAM_PRIV_KEY, &number) == 1 &&
	    BN_bn2binpad(number, scalar, K1_SCALAR_LEN) == K1_SCALAR_LEN;

	BN_clear_free(number);
	return ok;
}

struct secret *
k1_agree(EVP_PKEY *own, const uint8_t peer[K1_POINT_LEN])
{
	EVP_PKEY *const peer_key = ec_from_point(K1_CURVE, peer, K1_POINT_LEN);
	EVP_PKEY_CTX *const context = EVP_PKEY_CTX_new_from_pkey(crypto_library(), own, NULL);
	struct secret *shared = secret_new(K1_SCALAR_LEN);

	/*
	 * The import checked that the point is on the curve. With a cofactor of 1 that is the whole
	 * check, so OpenSSL's second one, a full multiplication, is turned off.
	 */
	if (peer_key == NULL || context == NULL || shared == NULL ||
	    EVP_PKEY_derive_init(context) != 1 ||
	    EVP_PKEY_derive_set_peer_ex(context, peer_key, 0) != 1 ||
	    EVP_PKEY_derive(context, shared->data, &shared->len) != 1 ||
	    shared->len != K1_SCALAR_LEN)
		secret_free(&shared);
	EVP_PKEY_CTX_free(context);
	EVP_PKEY_free(peer_key);
	return shared;
}
