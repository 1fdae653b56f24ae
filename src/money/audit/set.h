/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A set of records of one size, each of which starts with its key. */
#ifndef AUDIT_SET_H
#define AUDIT_SET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct set {
	size_t record_size, key_size;
	size_t count, capacity;
	uint8_t *records;
	uint32_t *slots; /* a hash table of twice the capacity, with each record's index + 1 */
	uint64_t seed;
};

/* Indexes into a sorted set, from first up to but not including end. */
struct span {
	size_t first, end;
};

/*
 * Finds the record with this key, or adds one with zeros after the key. The pointer lasts until the
 * next call, and is NULL without memory.
 */
void *set_add(struct set *set, const void *key);
/* Sorts the records by their keys, until the next is added. */
void set_sort(struct set *set);
/* In a sorted set, gives the index of the first record that does not start below these bytes. */
size_t set_seek(const struct set *set, const void *start, size_t len);
/* In a sorted set, gives the records that start with these bytes. */
struct span set_span(const struct set *set, const void *start, size_t len);
/* Gives the record with this index, and those after it that start with the same bytes. */
struct span set_run(const struct set *set, size_t index, size_t len);
/* Keeps only the first records of a sorted set, and gives back the memory of the others. */
void set_truncate(struct set *set, size_t count);
/* Gives a record by its index, or NULL past the end. */
void *set_at(const struct set *set, size_t index);
/* Gives the record with this key, or NULL. */
void *set_find(const struct set *set, const void *key);
void set_free(struct set *set);

#endif
