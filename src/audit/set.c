#include "audit/set.h"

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

static bool
grow(struct set *set)
{
	const size_t capacity = set->capacity > 0 ? 2 * set->capacity : FIRST_CAPACITY;
	uint8_t *records;
	uint32_t *slots;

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

	if (set->count == set->capacity && !grow(set))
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

const void *
set_find(const struct set *set, const void *key)
{
	const uint32_t slot = set->count > 0 ? *find_slot(set, key) : 0;

	return slot != 0 ? set_at(set, slot - 1) : NULL;
}

void
set_sort(struct set *set, int (*compare)(const void *a, const void *b))
{
	free(set->slots);
	set->slots = NULL;
	if (set->count > 0)
		qsort(set->records, set->count, set->record_size, compare);
}

void
set_free(struct set *set)
{
	free(set->slots);
	free(set->records);
	*set = (struct set){ 0 };
}
