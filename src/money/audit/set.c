/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/audit/set.h"

#include "common/crypto.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 16, CAPACITY_MAX = 1 << 30 };

/* FNV-1a from a random start, so that no journal can be written to crowd one slot. */
static size_t
hash(const struct set *set, const uint8_t *key)
{
	uint64_t value = set->seed;

	for (size_t i = 0; i < set->key_size; i++)
		value = (value ^ key[i]) * UINT64_C(0x100000001B3);
	return (size_t)(value ^ value >> 32);
}

void *
set_at(const struct set *set, size_t index)
{
	return index < set->count ? set->records + index * set->record_size : NULL;
}

/* The key's slot, or the empty one where it belongs. */
static uint32_t *
find_slot(const struct set *set, const void *key)
{
	const size_t mask = 2 * set->capacity - 1;
	size_t at = hash(set, key) & mask;

	while (set->slots[at] != 0 &&
	    memcmp(set->records + (set->slots[at] - 1) * set->record_size, key, set->key_size) != 0)
		at = (at + 1) & mask;
	return &set->slots[at];
}

/* Makes room for one more record, and a new hash table. */
static bool
grow(struct set *set)
{
	size_t capacity = FIRST_CAPACITY;
	uint8_t *records;
	uint32_t *slots;

	while (capacity <= set->count)
		capacity *= 2;
	if (capacity > CAPACITY_MAX || capacity > SIZE_MAX / set->record_size ||
	    !crypto_random((uint8_t *)&set->seed, sizeof(set->seed)))
		return false;
	records = realloc(set->records, capacity * set->record_size);
	if (records == NULL)
		return false;
	set->records = records;
	slots = calloc(2 * capacity, sizeof(*slots));
	if (slots == NULL)
		return false;
	free(set->slots);
	set->slots = slots;
	set->capacity = capacity;
	for (size_t i = 0; i < set->count; i++)
		*find_slot(set, records + i * set->record_size) = (uint32_t)i + 1;
	return true;
}

void *
set_add(struct set *set, const void *key)
{
	uint32_t *slot;

	if ((set->slots == NULL || set->count == set->capacity) && !grow(set))
		return NULL;
	slot = find_slot(set, key);
	if (*slot == 0) {
		uint8_t *const record = set->records + set->count * set->record_size;

		memset(record, 0, set->record_size);
		memcpy(record, key, set->key_size);
		*slot = (uint32_t)++set->count;
	}
	return set_at(set, *slot - 1);
}

void *
set_find(const struct set *set, const void *key)
{
	void *record;

	if (set->slots != NULL)
		return set_at(set, (size_t)*find_slot(set, key) - 1);
	record = set_at(set, set_seek(set, key, set->key_size));
	return record != NULL && memcmp(record, key, set->key_size) == 0 ? record : NULL;
}

static int
compare_keys(const void *a, const void *b, void *key_size)
{
	return memcmp(a, b, *(const size_t *)key_size);
}

void
set_sort(struct set *set)
{
	free(set->slots);
	set->slots = NULL;
	if (set->count > 0)
		qsort_r(set->records, set->count, set->record_size, compare_keys, &set->key_size);
}

size_t
set_seek(const struct set *set, const void *start, size_t len)
{
	size_t low = 0;
	size_t high = set->count;

	while (low < high) {
		const size_t middle = low + (high - low) / 2;

		if (memcmp(set->records + middle * set->record_size, start, len) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static struct span
span_from(const struct set *set, size_t first, const void *start, size_t len)
{
	struct span span = { first, first };

	while (span.end < set->count &&
	    memcmp(set->records + span.end * set->record_size, start, len) == 0)
		span.end++;
	return span;
}

struct span
set_span(const struct set *set, const void *start, size_t len)
{
	return span_from(set, set_seek(set, start, len), start, len);
}

struct span
set_run(const struct set *set, size_t index, size_t len)
{
	return span_from(set, index, set->records + index * set->record_size, len);
}

void
set_truncate(struct set *set, size_t count)
{
	uint8_t *const records = realloc(set->records, (count + 1) * set->record_size);

	if (records != NULL)
		set->records = records;
	set->count = count;
}

void
set_free(struct set *set)
{
	free(set->slots);
	free(set->records);
	*set = (struct set){ 0 };
}
