/* A PIN in a file of its own, perhaps saved by Notepad or a spreadsheet. */
#ifndef STORE_PIN_FILE_H
#define STORE_PIN_FILE_H

#include "common/cursor.h"

enum { PIN_FILE_MAX = 4096 };

/* Narrows the file's text to the PIN. Returns NULL, or what is wrong with the file. */
const char *pin_file_parse(struct cursor *text);

#endif
