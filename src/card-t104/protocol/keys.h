/* The purse's key files, and the keys that come of them. docs/purse.md gives the format. */
#ifndef T104_PROTOCOL_KEYS_H
#define T104_PROTOCOL_KEYS_H

#include "card-t104/protocol/money.h"
#include "common/secret.h"

enum {
	T104_ISSUER_ID_LEN = 4,
	T104_REVOKED_LEN = 16,
	T104_CARD_KEY_LEN = 16,
	T104_KEYS_TEXT_MAX = 2048,
};

/* What the issuer seals into each card. */
struct t104_terms {
	uint8_t tills;
	uint32_t ceiling, limit;
};

struct t104_keys {
	uint8_t till; /* T104_ISSUER_TILL for the issuer's own file */
	uint8_t issuer[T104_ISSUER_ID_LEN];
	struct secret *key; /* the master key, or the till's */
	/* A till's file has none of the rest. */
	struct t104_terms terms;
	uint8_t revoked[T104_REVOKED_LEN];
};

/* keys.c. Clear the keys whatever comes of these. */
enum t104_error t104_keys_generate(const struct t104_terms *terms, struct t104_keys *keys);
enum t104_error t104_keys_for_till(
    const struct t104_keys *issuer, uint64_t till, struct t104_keys *keys);
void t104_keys_clear(struct t104_keys *keys);
enum t104_error t104_keys_revoke(struct t104_keys *issuer, uint64_t till);
bool t104_keys_revoked(const struct t104_keys *issuer, uint8_t till);
/* T104_OK if these keys, which may be NULL, can issue cards and create money. */
enum t104_error t104_check_issuer(const struct t104_keys *keys);
/* T104_OK if the holder of these keys, which may be NULL, may put this on the screen. */
enum t104_error t104_check_digits(const struct t104_keys *keys, struct cursor digits);
/* Four bytes by which a mistyped file is told from another issuer's. False without memory. */
bool keys_checksum(const struct t104_keys *keys, uint8_t sum[T104_ISSUER_ID_LEN]);

/* K[T], for the keys' own till or, with the issuer's, for any. NULL without memory. */
struct secret *keys_card_key(const struct t104_keys *keys, uint8_t till, const char *serial);
/* KA, which only the issuer can make. */
struct secret *t104_keys_audit_key(const struct t104_keys *issuer, const char *serial);

/* key-file.c. With T104_ERR_KEY_FILE, t104_error_detail has the name and the cause. */
enum t104_error t104_keys_parse(struct cursor text, const char *name, struct t104_keys *keys);
enum t104_error t104_keys_read(const char *path, struct t104_keys *keys);
/* NULL without memory. */
struct secret *t104_keys_format(const struct t104_keys *keys);

#endif
