/* The PIN that each card last rejected, kept as a keyed digest: a typo is close to the real PIN. */
#include "card-t104/admin/rejected.h"
#include "common/crypto.h"

#include <pthread.h>
#include <string.h>

/* Static, so that remembering cannot fail for lack of memory. The oldest card makes way. */
enum { CARDS_REMEMBERED = 1024 };

struct rejection {
	char serial[T104_SERIAL_LEN + 1];
	uint8_t digest[SHA256_LEN];
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct rejection rejections[CARDS_REMEMBERED];
static size_t cards_seen;
static uint8_t salt[SHA256_LEN];

static bool
digest_pin(struct cursor pin, uint8_t digest[SHA256_LEN])
{
	return crypto_hmac_sha256(salt, sizeof(salt), pin.next, pin.left, digest);
}

static struct rejection *
find(const struct t104_identity *card)
{
	for (size_t i = 0; i < cards_seen && i < CARDS_REMEMBERED; i++)
		if (strcmp(rejections[i].serial, card->serial) == 0)
			return &rejections[i];
	return NULL;
}

static enum t104_error
compare(const struct rejection *rejection, struct cursor pin)
{
	uint8_t digest[SHA256_LEN];

	if (rejection == NULL)
		return T104_OK;
	if (!digest_pin(pin, digest))
		return T104_ERR_MEMORY;
	return crypto_equal(digest, rejection->digest, SHA256_LEN) ? T104_ERR_PIN_REPEATED :
								     T104_OK;
}

enum t104_error
rejected_check(const struct t104_identity *card, struct cursor pin)
{
	enum t104_error error;

	(void)pthread_mutex_lock(&lock);
	error = compare(find(card), pin);
	(void)pthread_mutex_unlock(&lock);
	return error;
}

void
rejected_note(const struct t104_identity *card, struct cursor pin)
{
	struct rejection *rejection;

	(void)pthread_mutex_lock(&lock);
	if (cards_seen == 0)
		(void)crypto_random(salt, sizeof(salt));
	if ((rejection = find(card)) == NULL)
		rejection = &rejections[cards_seen++ % CARDS_REMEMBERED];
	memcpy(rejection->serial, card->serial, sizeof(rejection->serial));
	(void)digest_pin(pin, rejection->digest);
	(void)pthread_mutex_unlock(&lock);
}

void
rejected_clear(const struct t104_identity *card, struct cursor pin)
{
	struct rejection *rejection;

	(void)pthread_mutex_lock(&lock);
	rejection = find(card);
	if (rejection != NULL && compare(rejection, pin) == T104_ERR_PIN_REPEATED)
		crypto_wipe(rejection->digest, sizeof(rejection->digest));
	(void)pthread_mutex_unlock(&lock);
}
