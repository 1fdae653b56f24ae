/* Why a stored file could not be used. The caller decides how to say so. */
#ifndef TILL_FAILURE_H
#define TILL_FAILURE_H

#include <stdbool.h>
#include <stddef.h>

enum store_code {
	STORE_ERR_FILE, /* the system refused */
	STORE_ERR_PIN_FILE,
	STORE_ERR_BLOCKLIST,
	STORE_ERR_RECORD, /* the file as a whole */
	STORE_ERR_RECORD_ROW,
	STORE_ERR_RECORD_DUPLICATE,
	STORE_ERR_RECORD_LOCKED,
	STORE_ERR_JOURNAL, /* it cannot be used now */
	STORE_ERR_NO_JOURNAL,
	STORE_ERR_NOT_JOURNAL,
	STORE_ERR_JOURNAL_DAMAGED,
	STORE_ERR_JOURNAL_CUT_OFF, /* only to a reader, who may not mend it */
	STORE_ERROR_COUNT,
};

enum { STORE_MESSAGE_MAX = 2048 };

/* A function that takes one of these fills it in when, and only when, it returns false. */
struct store_error {
	enum store_code code;
	char message[STORE_MESSAGE_MAX]; /* names the path and any row, and never holds a PIN */
};

/* All return false. */
bool store_fail(struct store_error *error, enum store_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool store_fail_file(struct store_error *error, const char *path, int cause);
/* The same, where the cause may be that another writer has the record. */
bool store_fail_lock(struct store_error *error, const char *path, int cause);
bool store_fail_row(struct store_error *error, const char *path, size_t row, const char *problem);

#endif
