/* Text from people: mechanism input, a PIN file, TON's secrets file and ARMIS's keys file. */
#include "armis/keys.h"
#include "card-t104/protocol/money.h"
#include "common/file.h"
#include "fuzz.h"
#include "store/pin-file.h"
#include "ton/secrets.h"

static void
as_amount(enum t104_wallet_kind wallet, struct cursor text)
{
	char buffer[T104_AMOUNT_TEXT_MAX];
	struct writer printed = writer_over(buffer, sizeof(buffer));
	uint64_t amount = 0;
	uint64_t again = 0;

	if (t104_parse_amount(wallet, text, &amount) != T104_OK)
		return;
	REQUIRE(amount >= 1 && amount <= T104_PURSE_AMOUNT_MAX);
	t104_print_amount(&printed, wallet, amount);
	REQUIRE(t104_parse_amount(wallet, text_of(buffer), &again) == T104_OK && again == amount);
}

static void
as_mechanism_input(struct cursor text)
{
	char serial[T104_SERIAL_LEN + 1];
	char id[T104_ID_SIZE];
	struct t104_aid aid;
	uint32_t code;
	uint16_t number;

	as_amount(T104_VENDOR_WALLET, text);
	as_amount(T104_PURSE, text);
	REQUIRE(t104_parse_id(text, id) != T104_OK || text_of(id).left == text_trim(text).left);
	REQUIRE(t104_parse_timeout(text, &number) != T104_OK || number >= T104_TIMEOUT_MIN);
	REQUIRE(t104_parse_aid(text, &aid) != T104_OK ||
	    (aid.len >= T104_AID_MIN && aid.len <= T104_AID_MAX));
	REQUIRE(t104_parse_code(text, &code) != T104_OK || code <= 999999);
	REQUIRE(
	    t104_parse_serial(text, serial) != T104_OK || text_of(serial).left == T104_SERIAL_LEN);
	REQUIRE(t104_check_new_pin(text) != T104_OK || t104_check_pin(text) == T104_OK);
}

static void
as_file(struct cursor text)
{
	char reason[128];
	struct writer why = writer_over(reason, sizeof(reason));
	struct ton_secrets secrets;
	struct domain_keys keys;

	REQUIRE(ton_secrets_parse(text, &secrets, &why) == (why.len == 0));
	why.len = 0;
	REQUIRE(keys_parse(text, &keys, &why) == (why.len == 0));
	REQUIRE(pin_file_parse(&text) != NULL || text.left > 0);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct secret *raw = secret_copy(data, size);
	struct secret *text = file_as_text(raw);

	as_mechanism_input(cursor_over(data, size));
	as_file(cursor_over(data, size));
	as_file(cursor_over(text->data, text->len));
	secret_free(&text);
	secret_free(&raw);
	return 0;
}
