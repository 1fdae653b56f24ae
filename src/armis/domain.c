#include "armis/domain.h"

#include "reader/exchange.h"

enum { CLA_GP = 0x80, CLA_SECURE = 0x84, SCP03_ID = 0x03, OFFERS_ANSWER_SECURITY = 0x60 };
enum {
	INS_INITIALIZE_UPDATE = 0x50,
	INS_EXTERNAL_AUTHENTICATE = 0x82,
	INS_STORE_DATA = 0xE2,
	INS_INSTALL = 0xE6
};
enum { FOR_PERSONALIZATION = 0x20, SEQUENCE_COUNTER_LEN = 3 };

static const struct status_text domain_texts[] = {
	{ 0x6300, "the security domain did not accept our cryptogram" },
	{ 0x6700, "the security domain refused the length" },
	{ 0x6982, "the security domain refused the MAC or the security level, or is locked" },
	{ 0x6983, "the security domain is locked after too many failures" },
	{ 0x6985, "the security domain does not allow this now" },
	{ 0x6A80, "the security domain refused the data" },
	{ 0x6A86, "the security domain refused the security level or the block number" },
	{ 0x6A88,
	    "the security domain has no such key version, or the applet is not one of its own" },
	{ 0x6D00, "the security domain does not know the instruction" },
	{ 0x6E00, "the security domain does not know the class" },
	{ 0 },
};

/* Wraps the command. If the answer is 9000, it is checked and unwrapped in place. */
static enum outcome
exchange(struct cli *cli, struct domain *domain, struct command command, struct answer *answer)
{
	const uint8_t header[] = { command.cla, command.ins, command.p1, command.p2 };
	uint8_t buffer[COMMAND_MAX];
	struct writer wrapped = writer_over(buffer, sizeof(buffer));
	struct writer plain = writer_over(answer->data, sizeof(answer->data));
	struct answer raw;
	enum outcome outcome;

	answer->len = 0;
	answer->sw = 0;
	if (!scp03_wrap_command(
		&domain->session, header, cursor_over(command.data, command.len), &wrapped))
		return cli_check_opensc(cli, SC_ERROR_SM_ENCRYPT_FAILED);
	command.data = buffer;
	command.len = wrapped.len;
	if ((outcome = cli_check_opensc(cli, exchange_apdu(cli->card, &command, 0, &raw))) != DONE)
		return outcome;
	if (raw.sw == SW_OK && !scp03_unwrap_answer(&domain->session, answer_cursor(&raw), &plain))
		return cli_fail(
		    cli, REFUSED, "bad-mac", NULL, "the card's answer has a wrong MAC or padding");
	answer->len = plain.len;
	answer->sw = raw.sw;
	return DONE;
}

static enum outcome
demand(struct cli *cli, struct domain *domain, struct command command)
{
	struct answer answer;
	const enum outcome outcome = exchange(cli, domain, command, &answer);

	return outcome != DONE ? outcome : cli_check_status(cli, domain_texts, answer.sw);
}

static enum outcome
check_card(
    struct cli *cli, struct domain *domain, const uint8_t *host_challenge, struct cursor answer)
{
	struct domain_keys *const keys = &domain->keys;
	const struct cursor kdd = cursor_take(&answer, SCP03_KDD_LEN);
	const uint8_t protocol = (uint8_t)cursor_u16(&answer); /* after the key version */
	const bool secures_answers =
	    (cursor_u8(&answer) & OFFERS_ANSWER_SECURITY) == OFFERS_ANSWER_SECURITY;
	const struct cursor challenge = cursor_take(&answer, SCP03_CHALLENGE_LEN);
	const struct cursor cryptogram = cursor_take(&answer, SCP03_MAC_LEN);

	if (protocol != SCP03_ID || answer.failed ||
	    (answer.left != 0 && answer.left != SEQUENCE_COUNTER_LEN))
		return cli_fail(cli, REFUSED, "not-scp03", NULL,
		    "the security domain does not speak SCP03 with 8-byte MACs");
	if (!keys_for_card(keys, kdd.next) ||
	    !scp03_start(&domain->session, cursor_over(keys->key[KEY_ENC], keys->len),
		cursor_over(keys->key[KEY_MAC], keys->len), host_challenge, challenge.next))
		return cli_check_opensc(cli, SC_ERROR_SM_NO_SESSION_KEYS);
	if (!crypto_equal(cryptogram.next, domain->session.card_cryptogram, SCP03_MAC_LEN))
		return cli_fail(cli, REFUSED, "wrong-keys",
		    "Check the keys before you try again: a security domain locks after a few failures.",
		    "the card's cryptogram is wrong, so these are not its keys");
	if (domain->level == 0)
		domain->level =
		    SCP03_C_MAC | SCP03_C_ENC | (secures_answers ? SCP03_R_MAC | SCP03_R_ENC : 0);
	return DONE;
}

enum outcome
domain_open(struct cli *cli, struct domain *domain)
{
	uint8_t challenge[SCP03_CHALLENGE_LEN];
	const struct command initialize = { CLA_GP, INS_INITIALIZE_UPDATE, domain->key_version, 0,
		challenge, sizeof(challenge), ANSWER_MAX };
	struct command authenticate = { CLA_SECURE, INS_EXTERNAL_AUTHENTICATE,
		.data = domain->session.host_cryptogram, .len = SCP03_MAC_LEN };
	struct answer answer;
	int error =
	    applet_select(cli->card, cursor_over(domain->aid.bytes, domain->aid.len), &answer);
	enum outcome outcome;

	if (error == SC_ERROR_INVALID_CARD)
		return cli_fail(cli, REFUSED, "no-domain", "Give its AID with --domain-aid.",
		    "the card has no security domain with that AID (%04X)", answer.sw);
	if (error == SC_SUCCESS)
		error = crypto_random(challenge, sizeof(challenge)) ?
		    exchange_apdu(cli->card, &initialize, 0, &answer) :
		    SC_ERROR_SM_RAND_FAILED;
	if ((outcome = cli_check_opensc(cli, error)) != DONE ||
	    (outcome = cli_check_status(cli, domain_texts, answer.sw)) != DONE ||
	    (outcome = check_card(cli, domain, challenge, answer_cursor(&answer))) != DONE)
		return outcome;
	authenticate.p1 = domain->level;
	if ((outcome = demand(cli, domain, authenticate)) == DONE)
		domain->session.level = domain->level;
	domain->storing = false;
	return outcome;
}

static enum outcome
start_storing(struct cli *cli, struct domain *domain)
{
	uint8_t buffer[AID_LEN_MAX + 6];
	struct writer data = writer_over(buffer, sizeof(buffer));

	/* Of its six length-prefixed fields, only the third is used. */
	writer_big_endian(&data, domain->applet.len, 3);
	writer_bytes(&data, domain->applet.bytes, domain->applet.len);
	writer_big_endian(&data, 0, 3);
	domain->next_block = 0;
	return demand(cli, domain,
	    (struct command){
		CLA_SECURE, INS_INSTALL, FOR_PERSONALIZATION, 0, buffer, data.len, ANSWER_MAX });
}

enum outcome
domain_store(struct cli *cli, struct domain *domain, uint8_t flags, struct cursor body,
    struct answer *answer)
{
	struct command store = { CLA_SECURE, INS_STORE_DATA, flags, 0, body.next, body.left,
		ANSWER_MAX };
	enum outcome outcome;

	if (!domain->storing && (outcome = start_storing(cli, domain)) != DONE)
		return outcome;
	store.p2 = domain->next_block++;
	if (store.p2 == UINT8_MAX)
		store.p1 |= STORE_LAST;
	outcome = exchange(cli, domain, store, answer);
	domain->storing = (store.p1 & STORE_LAST) == 0 && answer->sw == SW_OK;
	return outcome;
}
