/* A CSV file in whatever shape a spreadsheet or Notepad left it, read as a stream. */
#ifndef COMMON_CSV_H
#define COMMON_CSV_H

#include "common/text.h"

#include <sys/types.h>

enum { TABLE_ROW_MAX = 32768, TABLE_CELLS_MAX = 1024 };

struct table_row {
	struct cursor cells[TABLE_CELLS_MAX];
	size_t count;
	size_t number;    /* its first line, counted from 1 */
	off_t start, end; /* in the file, without the line end */
};

struct table_format {
	enum text_encoding encoding;
	uint8_t delimiter;
	const char *newline;
	bool ends_in_newline;
	bool blank; /* the file has no text at all */
	off_t size;
	size_t lines;
};

struct table_visitor {
	/* Offered each of the first rows, split in each possible way, until it returns true. */
	bool (*header)(const struct table_row *row, void *context);
	/* False stops the scan. */
	bool (*row)(const struct table_row *row, void *context);
	void *context;
};

enum table_result {
	TABLE_OK,
	TABLE_STOPPED,
	TABLE_ERRNO,
	TABLE_WORKBOOK, /* a spreadsheet's own format */
	TABLE_NO_HEADER,
	TABLE_BAD_ROW,
};

/* True for the first bytes of a spreadsheet's own format. */
bool table_is_workbook(struct cursor start);
/* *line is where a bad row begins. */
enum table_result table_scan(
    int fd, const struct table_visitor *visitor, struct table_format *format, size_t *line);
/* Scans again, from a row that table_scan found at this offset and line. */
enum table_result table_scan_from(int fd, const struct table_visitor *visitor,
    const struct table_format *format, off_t start, size_t line);
/* One row without its line end, in the file's encoding. */
void table_write_row(struct writer *out, const struct table_format *format,
    const struct cursor *cells, size_t count);

#endif
