/* Reading all of a journal that somebody may have tampered with. */
#ifndef TILL_JOURNAL_SCAN_H
#define TILL_JOURNAL_SCAN_H

#include "till/journal-row.h"

struct scanned_entry {
	struct journal_entry entry;
	struct entry_damage damage;
};

/*
 * Visits every row until visit returns false, and the purse's even if they are damaged. It changes
 * no file, and holds no lock while visit runs.
 */
bool journal_scan(const char *path,
    bool (*visit)(const struct scanned_entry *scanned, void *context), void *context,
    struct failure *error);

#endif
