/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A CSV file in whatever shape a spreadsheet or Notepad left it, read as a stream. */
#ifndef COMMON_CSV_H
#define COMMON_CSV_H

#include "common/text.h"

#include <sys/types.h>

enum { CSV_ROW_LEN = 32768, CSV_CELLS_MAX = 1024 };

struct csv_row {
	struct cursor cells[CSV_CELLS_MAX];
	size_t count;
	size_t number;    /* its first line, counted from 1 */
	off_t start, end; /* in the file, without the line end */
};

struct csv_format {
	enum text_encoding encoding;
	uint8_t delimiter;
	const char *newline;
	bool ends_in_newline;
	bool blank; /* the file has no text at all */
	off_t size;
	size_t lines;
};

struct csv_visitor {
	/* Offered each of the first rows, split in each possible way, until it returns true. */
	bool (*header)(const struct csv_row *row, void *context);
	/* False stops the scan. */
	bool (*row)(const struct csv_row *row, void *context);
	void *context;
};

enum csv_result {
	CSV_OK,
	CSV_STOPPED,
	CSV_ERRNO,
	CSV_WORKBOOK, /* a spreadsheet's own format */
	CSV_NO_HEADER,
	CSV_BAD_ROW,
};

/* Tells from a file's first bytes whether it is in a spreadsheet's own format. */
bool csv_is_workbook(struct cursor start);
/* Finds the file's format, and hands its rows to the visitor. A bad row begins at *line. */
enum csv_result csv_scan(
    int fd, const struct csv_visitor *visitor, struct csv_format *format, size_t *line);
/* Scans again, from a row that csv_scan found at this offset and line. */
enum csv_result csv_scan_from(int fd, const struct csv_visitor *visitor,
    const struct csv_format *format, off_t start, size_t line);
/* Writes one row in the file's encoding, without its line end. */
void csv_write_row(
    struct writer *out, const struct csv_format *format, const struct cursor *cells, size_t count);

#endif
