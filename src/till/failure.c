#include "till/failure.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool
store_fail(struct store_error *error, enum store_code code, const char *format, ...)
{
	va_list args;

	error->code = code;
	va_start(args, format);
	(void)vsnprintf(error->message, sizeof(error->message), format, args);
	va_end(args);
	return false;
}

bool
store_fail_file(struct store_error *error, const char *path, int cause)
{
	return store_fail(error, STORE_ERR_FILE, "%s: %s", path, strerror(cause));
}

bool
store_fail_lock(struct store_error *error, const char *path, int cause)
{
	if (cause != EWOULDBLOCK)
		return store_fail_file(error, path, cause);
	return store_fail(error, STORE_ERR_RECORD_LOCKED,
	    "%s is locked: another t104-tool is writing to it", path);
}

bool
store_fail_row(struct store_error *error, const char *path, size_t row, const char *problem)
{
	return store_fail(error, STORE_ERR_RECORD_ROW, "%s, row %zu: %s", path, row, problem);
}
