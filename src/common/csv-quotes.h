/* Quotes that a person typed into a CSV file, without knowing that they mean something there. */
#ifndef COMMON_CSV_QUOTES_H
#define COMMON_CSV_QUOTES_H

#include "common/cursor.h"

/*
 * Copies a line, and quotes each cell such as "Bob" upstairs properly; libcsv would take that one
 * to go on over the following rows. in_cell says that the line begins inside a quoted cell. False
 * if that cell does not end properly, since the quote that opened it was then a stray one.
 */
bool quotes_mend(struct writer *out, struct cursor line, uint8_t delimiter, bool in_cell);

#endif
