/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The purse's key files, and the keys that come of them. docs/purse/formats.md gives the format. */
#ifndef WALLET_PURSE_KEYS_H
#define WALLET_PURSE_KEYS_H

#include "common/secret.h"
#include "wallet/money.h"

enum {
	T104_ISSUER_ID_LEN = 4,
	T104_REVOKED_LEN = 16,
	T104_CARD_KEY_LEN = 16,
	T104_KEYS_TEXT_MAX = 4096,
};

/* What the issuer seals into each card. */
struct t104_terms {
	uint8_t tills, desks; /* T104_TILLS_MAX together, at most */
	uint32_t ceiling, limit;
};

struct t104_keys {
	uint8_t till; /* T104_ISSUER_TILL, a till's number, or one from t104_desk_number */
	uint8_t issuer[T104_ISSUER_ID_LEN];
	struct secret *key; /* the master key, or the till's or desk's */
	/* A till's file has none of the rest, and a desk's has neither amounts nor times. */
	struct t104_terms terms;
	uint8_t revoked[T104_REVOKED_LEN];       /* as COMMIT carries them */
	uint32_t revoked_at[T104_TILLS_MAX + 1]; /* by their bits above */
};

/* The number that desk N has in keys, transfers and receipts. */
uint8_t t104_desk_number(unsigned int desk);
/* N for the number of desk N, and 0 for a till or the issuer. */
unsigned int t104_desk_of(uint8_t till);
/* True for the issuer and the desks, who may load and cash out. */
bool t104_handles_cash(uint8_t till);
/* Writes "the issuer", "till 3" or "desk 1". */
void t104_print_holder(struct writer *out, uint8_t till);
/* The desks that an issuer has who does not say. */
uint8_t t104_default_desks(uint8_t tills);

/* keys.c. Clear the keys whatever comes of these. */
error_code t104_keys_generate(const struct t104_terms *terms, struct t104_keys *keys);
error_code t104_keys_for_till(
    const struct t104_keys *issuer, uint64_t till, struct t104_keys *keys);
/* Desks count from 1. A desk's keys carry the revocations as they stand now. */
error_code t104_keys_for_desk(
    const struct t104_keys *issuer, uint64_t desk, struct t104_keys *keys);
void t104_keys_clear(struct t104_keys *keys);
/* These two also note the time, which is now if since is 0. A time only ever moves back. */
error_code t104_keys_revoke(struct t104_keys *issuer, uint64_t till, uint32_t since);
error_code t104_keys_revoke_desk(struct t104_keys *issuer, uint64_t desk, uint32_t since);
/* Whether the till or the desk with this number is revoked. */
bool t104_keys_revoked(const struct t104_keys *keys, uint8_t till);
/* When it was, in seconds since 1970. It is 0 if the file does not say. */
uint32_t t104_keys_revoked_at(const struct t104_keys *issuer, uint8_t till);
/* Marks any till or desk as revoked at that time, with no check. */
void keys_mark_revoked(struct t104_keys *keys, uint8_t till, uint32_t seconds);
/* T104_OK if these keys, which may be NULL, are the issuer's own. */
error_code t104_check_issuer(const struct t104_keys *keys);
/* T104_OK if they are the issuer's or a desk's. */
error_code t104_check_desk(const struct t104_keys *keys);
/* T104_OK if the holder of these keys, which may be NULL, may put this on the screen. */
error_code t104_check_digits(const struct t104_keys *keys, struct cursor digits);
/* Four bytes by which a mistyped file is told from another issuer's. False without memory. */
bool keys_checksum(const struct t104_keys *keys, uint8_t sum[T104_ISSUER_ID_LEN]);

/* K[T], for the keys' own till or, with the issuer's, for any. NULL without memory. */
struct secret *keys_card_key(const struct t104_keys *keys, uint8_t till, const char *serial);
/* The same for what a station and the office tell each other. */
struct secret *t104_keys_station_key(const struct t104_keys *keys, uint8_t till);
/* KA, which only the issuer can make. */
struct secret *t104_keys_audit_key(const struct t104_keys *issuer, const char *serial);

/* key-file.c. With T104_ERR_KEY_FILE, the message has the name and the cause. */
error_code t104_keys_parse(struct cursor text, const char *name, struct t104_keys *keys);
error_code t104_keys_read(const char *path, struct t104_keys *keys);
/* NULL without memory. */
struct secret *t104_keys_format(const struct t104_keys *keys);

#endif
