#include "money/till/failure.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool
failure_set(struct failure *error, enum t104_error code, const char *format, ...)
{
	va_list args;

	error->code = code;
	error->hint = NULL;
	va_start(args, format);
	(void)vsnprintf(error->message, sizeof(error->message), format, args);
	va_end(args);
	return false;
}

bool
failure_hint(struct failure *error, const char *hint)
{
	error->hint = hint;
	return false;
}

bool
succeeds(enum t104_error result, struct failure *error)
{
	if (result == T104_ERR_PAIRING_STORE && *t104_error_detail() != '\0')
		return failure_set(
		    error, result, "cannot use the paired keys: %s", t104_error_detail());
	return result == T104_OK || failure_set(error, result, "%s", t104_strerror(result));
}

bool
failure_set_file(struct failure *error, const char *path, int cause)
{
	return failure_set(error, T104_ERR_FILE, "%s: %s", path, strerror(cause));
}

bool
failure_set_lock(struct failure *error, const char *path, int cause)
{
	if (cause != EWOULDBLOCK)
		return failure_set_file(error, path, cause);
	return failure_set(error, T104_ERR_RECORD_LOCKED,
	    "%s is locked: another t104-tool is writing to it", path);
}

bool
failure_set_row(struct failure *error, const char *path, size_t row, const char *problem)
{
	return failure_set(error, T104_ERR_RECORD_ROW, "%s, row %zu: %s", path, row, problem);
}
