/* Finding the card to work on, and saying why there is none. */
#include "cli/cli.h"
#include "common/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <winscard.h>

enum { PAUSE_MS = 50, MS_PER_SECOND = 1000, NS_PER_MS = 1000000 };

enum outcome
cli_open(struct cli *cli)
{
	int error;

	if (cli->context != NULL)
		return DONE;
	error = opensc_open(cli->program->name, cli->program->driver(), &cli->context);
	if (error == SC_ERROR_CANNOT_LOAD_MODULE)
		return cli_fail(cli, REFUSED, "opensc-version",
		    "Build or install it for this OpenSC.",
		    "built for OpenSC " OPENSC_BUILT_FOR ", but %s is installed", sc_get_version());
	if (error != SC_SUCCESS)
		return cli_fail(
		    cli, REFUSED, "opensc", NULL, "OpenSC did not start: %s", sc_strerror(error));
	return DONE;
}

/* Numbers count from 0, as opensc-tool's do. */
static sc_reader_t *
fitting_reader(const struct cli *cli, unsigned int index)
{
	sc_reader_t *const reader = sc_ctx_get_reader(cli->context, index);
	uint64_t number = 0;

	if (reader == NULL || (reader->flags & SC_READER_REMOVED) != 0)
		return NULL;
	if (cli->reader == NULL)
		return reader;
	if (text_to_number(text_of(cli->reader), UINT32_MAX, &number))
		return number == index ? reader : NULL;
	return strcasestr(reader->name, cli->reader) != NULL ? reader : NULL;
}

static bool
try_card(struct cli *cli, sc_reader_t *reader)
{
	const int error = sc_connect_card(reader, &cli->card);

	if (error == SC_ERROR_INVALID_CARD)
		cli->saw_foreign = true;
	else if (error != SC_SUCCESS)
		cli->connect_error = error;
	if (error != SC_SUCCESS)
		return false;
	if (cli->serial.len == 0 ||
	    cursor_equals(cursor_over(cli->serial.value, cli->serial.len),
		cli->card->serialnr.value, cli->card->serialnr.len))
		return true;
	cli->saw_other_serial = true;
	cli_disconnect(cli);
	return false;
}

bool
cli_next_card(struct cli *cli)
{
	cli_disconnect(cli);
	for (unsigned int i = 0; i < CLI_READERS_MAX && i < sc_ctx_get_reader_count(cli->context);
	     i++) {
		sc_reader_t *const reader = fitting_reader(cli, i);

		if (reader == NULL) {
			cli->sightings[i].present = false;
			continue;
		}
		if (watch_reader(&cli->watch, reader, &cli->sightings[i]) &&
		    cli->sightings[i].present && try_card(cli, reader))
			return true;
	}
	return false;
}

void
cli_disconnect(struct cli *cli)
{
	if (cli->card != NULL)
		(void)sc_disconnect_card(cli->card);
	cli->card = NULL;
}

void
cli_look_again(struct cli *cli)
{
	const sc_reader_t *const reader = cli->card->reader;

	for (unsigned int i = 0; i < CLI_READERS_MAX; i++)
		if (sc_ctx_get_reader(cli->context, i) == reader)
			cli->sightings[i].present = false;
}

static int64_t
now_ms(void)
{
	struct timespec now;

	(void)clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * MS_PER_SECOND + now.tv_nsec / NS_PER_MS;
}

struct cli_deadline
cli_deadline(int seconds)
{
	return (
	    struct cli_deadline){ seconds < 0 ? -1 : now_ms() + (int64_t)seconds * MS_PER_SECOND };
}

bool
cli_pause(struct cli *cli, struct cli_deadline deadline)
{
	const struct timespec pause = { .tv_nsec = (long)PAUSE_MS * NS_PER_MS };

	if (cli_interrupted() || (deadline.at_ms >= 0 && now_ms() >= deadline.at_ms))
		return false;
	(void)nanosleep(&pause, NULL);
	(void)sc_ctx_detect_readers(cli->context);
	return true;
}

/* OpenSC reports no pcscd, no permission and no reader alike, so ask PC/SC itself. */
static enum outcome
fail_no_reader(struct cli *cli)
{
	const char *const socket = getenv("PCSCLITE_CSOCK_NAME");
	SCARDCONTEXT context;
	DWORD len = 0;
	LONG rv = SCardEstablishContext(SCARD_SCOPE_USER, NULL, NULL, &context);

	if (rv == SCARD_S_SUCCESS) {
		rv = SCardListReaders(context, NULL, NULL, &len);
		(void)SCardReleaseContext(context);
	}
	if (rv == SCARD_W_SECURITY_VIOLATION ||
	    (access(socket != NULL ? socket : "/run/pcscd/pcscd.comm", W_OK) != 0 &&
		errno == EACCES))
		return cli_fail(cli, NO_CARD, "access-denied",
		    "Work from a local session, or allow org.debian.pcsc-lite.access_pcsc and access_card in polkit.",
		    "access denied by pcscd");
	if (rv == SCARD_S_SUCCESS && cli->reader != NULL)
		return cli_fail(cli, NO_CARD, "no-reader", "opensc-tool -l lists the readers.",
		    "no reader matches \"%s\"", cli->reader);
	if (rv == SCARD_S_SUCCESS || rv == SCARD_E_NO_READERS_AVAILABLE)
		return cli_fail(cli, NO_CARD, "no-reader",
		    "Plug in a contactless reader. Most need the package libccid.",
		    "no reader found");
	return cli_fail(cli, NO_CARD, "no-pcscd",
	    "Install pcscd and start it: sudo systemctl start pcscd", "pcscd is not running");
}

enum outcome
cli_fail_no_card(struct cli *cli)
{
	const struct cli_program *const program = cli->program;
	const char *detail = "";
	unsigned int i = 0;

	while (fitting_reader(cli, i) == NULL)
		if (++i >= sc_ctx_get_reader_count(cli->context))
			return fail_no_reader(cli);
	if (cli->connect_error != SC_SUCCESS)
		return program->connect_failed(cli, cli->connect_error);
	if (cli->saw_other_serial)
		detail = " with that serial";
	else if (cli->saw_foreign)
		detail = "; the card on the reader is of another kind";
	return cli_fail(cli, NO_CARD, "no-card", program->no_card_hint, "no card: found no %s%s",
	    program->card_name, detail);
}

static enum outcome
refuse_second_card(struct cli *cli)
{
	sc_card_t *const first = cli->card;
	char buffer[2 * (2 * SC_MAX_SERIALNR + 8)] = "";
	struct writer serials = writer_over(buffer, sizeof(buffer));
	enum outcome outcome = DONE;

	cli->card = NULL;
	if (cli_next_card(cli)) {
		if (first->serialnr.len > 0 && cli->card->serialnr.len > 0) {
			writer_printf(&serials, ": ");
			writer_hex(&serials, first->serialnr.value, first->serialnr.len);
			writer_printf(&serials, ", ");
			writer_hex(&serials, cli->card->serialnr.value, cli->card->serialnr.len);
		}
		outcome = cli_fail(cli, USAGE, "several-cards",
		    serials.len > 0 ? "Choose one with --serial or --reader." :
				      "Choose one with --reader.",
		    "more than one card is present%s", buffer);
		cli_disconnect(cli);
	}
	cli->card = first;
	return outcome;
}

enum outcome
cli_connect(struct cli *cli)
{
	const struct cli_deadline deadline = cli_deadline(cli->wait);
	const enum outcome outcome = cli_open(cli);

	if (outcome != DONE)
		return outcome;
	for (bool announced = false; !cli_next_card(cli); announced = true) {
		if (!cli_pause(cli, deadline))
			return cli_fail_no_card(cli);
		if (!announced)
			cli_note("Waiting for a card...");
	}
	return cli->serial.len > 0 ? DONE : refuse_second_card(cli);
}
