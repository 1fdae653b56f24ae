/* Parsers for the card's answers. Each refuses an answer that is cut short or runs over. */
#ifndef T104_PROTOCOL_PARSE_H
#define T104_PROTOCOL_PARSE_H

#include "card-t104/protocol/money.h"

enum t104_error t104_decode_info(struct cursor answer, struct t104_info *info);
/* Checks that the key is on the curve, and derives the serial. */
enum t104_error t104_decode_identity(const uint8_t key[T104_KEY_LEN], struct t104_identity *out);
enum t104_error t104_decode_byte(struct cursor answer, uint8_t max, uint8_t *value);
enum t104_error t104_decode_timeout(struct cursor answer, uint16_t *timeout);
enum t104_error t104_decode_occupancy(struct cursor answer, bool occupied[T104_CONTAINERS]);
enum t104_error t104_decode_container(struct cursor answer, struct t104_container *container);
void t104_encode_container(struct writer *out, const struct t104_aid *aid, bool granted);
/* Parses the data of a grant or revoke, in no other form than t104_encode_container writes. */
enum t104_error t104_decode_access(struct cursor data, struct t104_aid *aid);
enum t104_error t104_decode_slot(struct cursor answer, uint64_t *value);
enum t104_error t104_decode_log_entry(struct cursor answer, struct t104_log_entry *entry);
/* What a log entry says happened to the wallet. */
struct log_event {
	enum { EVENT_LOAD, EVENT_PAY, EVENT_RESET, EVENT_WIPE, EVENT_OTHER } kind;
	uint32_t amount;
	uint64_t minute;
};

enum t104_error t104_decode_log_event(struct cursor answer, struct log_event *event);
/* Turns a time into a number that grows with it. It is 0 for a time of all zeros. */
uint64_t t104_minute_of(const uint8_t time[T104_TIME_LEN]);

#endif
