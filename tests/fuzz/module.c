/*
 * The whole module against arbitrary answers. The input chooses the calls, and for each APDU
 * whether the virtual card answers, the input does, or the input does under a good MAC.
 */
#include "../support/fake-reader.h"
#include "fuzz.h"
#include "sim/cards/card.h"
#include "sim/cards/management.h"

enum source { FROM_CARD = 0, FROM_INPUT = 1, UNDER_MAC = 2, LOST = 3, GONE = 4, SOURCES = 8 };
enum { CALLS_MAX = 12 };

static struct cursor script;
static struct card card;
static unsigned int source;

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names. */
__typeof__(management_process) __real_management_process, __wrap_management_process;

uint16_t
__wrap_management_process(struct t104_card *t104, const struct apdu *apdu, struct writer *reply)
{
	struct cursor answer;

	if (source != UNDER_MAC)
		return __real_management_process(t104, apdu, reply);
	answer = next_piece(&script);
	writer_bytes(reply, answer.next, answer.left);
	return ISO_OK;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

void
fake_reader_reset(void)
{
	card_power_off(&card);
}

int
fake_reader_transmit(struct cursor command, struct writer *reply)
{
	source = cursor_u8(&script) % SOURCES;
	if (source == LOST || source == GONE)
		return source == LOST ? SC_ERROR_TRANSMIT_FAILED : SC_ERROR_CARD_REMOVED;
	if (source == FROM_INPUT) {
		const struct cursor answer = next_piece(&script);

		writer_bytes(reply, answer.next, answer.left);
	} else {
		card_process(&card, command, reply);
	}
	return SC_SUCCESS;
}

static CK_RV
call(CK_SESSION_HANDLE session, uint8_t choice)
{
	static const CK_MECHANISM_TYPE mechanisms[] = { CKM_T104_SET_TIMEOUT, CKM_T104_GRANT,
		CKM_T104_REVOKE, CKM_T104_CLEANUP, CKM_T104_OPEN_CHANNEL, CKM_T104_PAIR,
		CKM_T104_WALLET_LOAD, CKM_T104_WALLET_PAY, CKM_T104_WALLET_RESET,
		CKM_T104_WALLET_CLEAR_LOG, CKM_T104_WALLET_REGISTER };
	CK_UTF8CHAR pin[] = T104_FACTORY_PIN;
	CK_TOKEN_INFO info;

	if (choice < COUNT_OF(mechanisms))
		return client_act(session, mechanisms[choice], next_piece(&script));
	switch (choice) {
	case 11:
		return client_login(session, T104_FACTORY_PIN);
	case 12:
		return C_Logout(session);
	case 13:
		return C_SetPIN(session, pin, sizeof(pin) - 1, pin, sizeof(pin) - 1);
	case 14:
		return C_GetTokenInfo(0, &info);
	case 15:
		return C_FindObjectsInit(session, NULL, 0) | C_FindObjectsFinal(session);
	default:
		return client_read(session, choice % OBJECT_END);
	}
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	CK_SESSION_HANDLE session;

	/* A new key each time, since the driver remembers a rejected PIN by key. */
	REQUIRE(card_create(&card, KIND_T104, WALLET_READY) && C_Initialize(NULL) == CKR_OK);
	script = cursor_over(data, size);
	if (client_open(0, &session) == CKR_OK)
		for (int i = 0; i < CALLS_MAX && script.left > 0; i++)
			(void)call(session, cursor_u8(&script));
	REQUIRE(C_Finalize(NULL) == CKR_OK);
	REQUIRE(card.t104.tries == ADMIN_TRIES);
	return 0;
}
