/* Why a sale, an issue or an audit failed. The caller decides how to say so. */
#ifndef TILL_FAILURE_H
#define TILL_FAILURE_H

#include "card-t104/protocol/types.h"

enum { FAILURE_MESSAGE_MAX = 2048 };

/* A function that takes one of these fills it in when, and only when, it returns false. */
struct failure {
	enum t104_error code;
	char message[FAILURE_MESSAGE_MAX]; /* names any path and row, and never holds a PIN */
	const char *hint;                  /* what to do, if not the same as always for this code */
	int status;                        /* with T104_ERR_STOPPED: the caller's own result */
};

/* Takes over a result of the driver, with the driver's message. True for T104_OK. */
bool succeeds(enum t104_error result, struct failure *error);

/* These describe a failure and return false, so that a caller can return what they do. */
bool failure_set(struct failure *error, enum t104_error code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Adds advice to the failure that was just described. */
bool failure_hint(struct failure *error, const char *hint);
/* The system refused a file. The cause is an errno. */
bool failure_set_file(struct failure *error, const char *path, int cause);
/* The same, where the cause may be that another writer has the record. */
bool failure_set_lock(struct failure *error, const char *path, int cause);
bool failure_set_row(struct failure *error, const char *path, size_t row, const char *problem);

#endif
