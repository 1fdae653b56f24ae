/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/secret.h"

#include <openssl/crypto.h>
#include <sys/mman.h>

struct secret *
secret_new(size_t len)
{
	const size_t mapped = sizeof(struct secret) + len + 1;
	struct secret *secret;

	if (mapped < len)
		return NULL;
	secret = mmap(NULL, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (secret == MAP_FAILED)
		return NULL;
#ifdef MADV_DONTDUMP
	(void)madvise(secret, mapped, MADV_DONTDUMP);
#endif
#ifdef MADV_WIPEONFORK
	(void)madvise(secret, mapped, MADV_WIPEONFORK);
#endif
	secret->locked = mlock(secret, mapped) == 0;
	secret->mapped = mapped;
	secret->len = len;
	return secret;
}

struct secret *
secret_copy(const void *data, size_t len)
{
	const volatile uint8_t *const source = data;
	struct secret *const secret = secret_new(len);

	/* memcpy would leave the bytes in vector registers, which later spill to the stack. */
	for (size_t i = 0; secret != NULL && i < len; i++)
		secret->data[i] = source[i];
	return secret;
}

struct cursor
secret_cursor(const struct secret *secret)
{
	return secret != NULL ? cursor_over(secret->data, secret->len) : cursor_over("", 0);
}

void
secret_free(struct secret **secret)
{
	if (*secret != NULL) {
		const size_t mapped = (*secret)->mapped;

		OPENSSL_cleanse(*secret, mapped);
		(void)munmap(*secret, mapped);
	}
	*secret = NULL;
}

bool
secret_equals(const struct secret *secret, const void *data, size_t len)
{
	return secret != NULL && secret->len == len && CRYPTO_memcmp(secret->data, data, len) == 0;
}
