/* A PIN in a file of its own, perhaps saved by Notepad or a spreadsheet. */
#ifndef ISSUER_PIN_FILE_H
#define ISSUER_PIN_FILE_H

#include "common/cursor.h"
#include "common/secret.h"
#include "till/failure.h"

/* The caller frees *pin. */
bool pin_file_read(const char *path, struct secret **pin, struct failure *error);
/* Narrows the file's text to the PIN. Returns NULL, or what is wrong with the file. */
const char *pin_file_parse(struct cursor *text);

#endif
