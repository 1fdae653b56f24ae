/* Records of one size that start with a key, each key once. They are added, then sorted and read.
 */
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

/*
 * The record with this key, which is added with zeros after the key if it is new. It stays in place
 * until the next call. NULL without memory.
 */
void *set_add(struct set *set, const void *key);
/* Nothing can be added afterwards. */
void set_sort(struct set *set, int (*compare)(const void *a, const void *b));
/* NULL past the end. */
void *set_at(const struct set *set, size_t index);
/* The record with this key, or NULL. Only before sorting. */
const void *set_find(const struct set *set, const void *key);
void set_free(struct set *set);

#endif
