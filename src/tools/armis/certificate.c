/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* write-cert, read-cert and status. */
#include "common/file.h"
#include "common/text.h"
#include "tools/armis/tool.h"

#include <openssl/pem.h>
#include <stdio.h>
#include <sys/stat.h>

enum { INPUT_MAX = 1 << 20, DER_SEQUENCE = 0x30 };

/* The bytes of the first PEM block with this name, or the file itself if it is DER. */
static enum outcome
read_der(struct cli *cli, const char *path, const char *name, struct secret **der)
{
	const int error = file_read(path, INPUT_MAX, der);
	struct secret *text;
	unsigned char *bytes = NULL;
	long len = 0;
	BIO *bio;

	if (*der == NULL)
		return cli_fail_file(cli, path, error);
	if ((*der)->data[0] == DER_SEQUENCE)
		return DONE;
	text = file_as_text(*der);
	secret_free(der);
	for (size_t i = 0; text != NULL && i < text->len; i++)
		if (text->data[i] == '\r' && text->data[i + 1] != '\n')
			text->data[i] = '\n';
	bio = text != NULL ? BIO_new_mem_buf(text->data, (int)text->len) : NULL;
	if (bio != NULL && PEM_bytes_read_bio(&bytes, &len, NULL, name, bio, NULL, NULL) == 1)
		*der = secret_copy(bytes, (size_t)len);
	OPENSSL_free(bytes);
	BIO_free(bio);
	secret_free(&text);
	return *der != NULL ?
	    DONE :
	    cli_fail(cli, REFUSED, "bad-file", NULL, "%s is not a %s in PEM or DER", path, name);
}

/* NULL unless the bytes are one certificate and nothing more. */
static X509 *
parse_certificate(struct cursor der)
{
	X509 *certificate = X509_new_ex(crypto_library(), NULL);
	const unsigned char *end = der.next;

	if (d2i_X509(&certificate, &end, (long)der.left) == NULL || end != der.next + der.left) {
		X509_free(certificate);
		return NULL;
	}
	return certificate;
}

/* The applet does not compare the two, and takes only one certificate for each key. */
static enum outcome
check_certificate(struct cli *cli, const struct secret *der, const struct secret *key_der)
{
	const unsigned char *key_bytes = key_der->data;
	EVP_PKEY *const key =
	    d2i_PUBKEY_ex(NULL, &key_bytes, (long)key_der->len, crypto_library(), NULL);
	X509 *const certificate = parse_certificate(cursor_over(der->data, der->len));
	const char *const key_path = cli->values[OPTION_PUBLIC_KEY];
	enum outcome outcome = DONE;

	if (certificate == NULL || key == NULL)
		outcome = cli_fail(cli, REFUSED, "bad-file", NULL, "%s is not a %s",
		    key == NULL ? key_path : cli->operand,
		    key == NULL ? "public key" : "certificate");
	else if (der->len > CERTIFICATE_MAX)
		outcome = cli_fail(cli, REFUSED, "too-large", NULL,
		    "the certificate has %zu bytes, and the card takes at most %d", der->len,
		    CERTIFICATE_MAX);
	else if (EVP_PKEY_eq(key, X509_get0_pubkey(certificate)) != 1)
		outcome = cli_fail(cli, REFUSED, "wrong-key", NULL,
		    "the certificate is for another key than the one in %s", key_path);
	X509_free(certificate);
	EVP_PKEY_free(key);
	return outcome;
}

static enum outcome
write_and_read_back(struct cli *cli, struct domain *domain, void *context)
{
	const struct secret *const der = context;
	uint8_t buffer[CERTIFICATE_MAX];
	struct writer stored = writer_over(buffer, sizeof(buffer));
	enum outcome outcome;
	bool refused = false;

	if ((outcome = manager_write_certificate(
		 cli, domain, cursor_over(der->data, der->len), &refused)) != DONE ||
	    (outcome = manager_read_certificate(cli, domain, &stored)) != DONE)
		return outcome;
	/* Also after a refusal: an earlier run may have been cut off just after its last chunk. */
	if (secret_equals(der, stored.data, stored.len))
		return DONE;
	if (!refused)
		return cli_fail(
		    cli, REFUSED, "not-applied", NULL, "the certificate reads back differently");
	return cli_fail(cli, REFUSED, "wrong-state", "Run keygen first.",
	    stored.len == 0 ?
		"the card has no key yet" :
		"the card already has a certificate, and takes another only with a new key");
}

enum outcome
run_write_cert(struct cli *cli)
{
	const char *const key_path = cli->values[OPTION_PUBLIC_KEY];
	struct secret *key = NULL;
	struct secret *der = NULL;
	enum outcome outcome;

	if ((outcome = need_keys(cli)) == DONE &&
	    (outcome = read_der(cli, cli->operand, PEM_STRING_X509, &der)) == DONE &&
	    (outcome = read_der(cli, key_path, PEM_STRING_PUBLIC, &key)) == DONE &&
	    (outcome = check_certificate(cli, der, key)) == DONE &&
	    (outcome = with_domain(cli, NULL, write_and_read_back, der)) == DONE) {
		cli_set(cli, "size", json_integer((json_int_t)der->len));
		cli_say(cli, "The certificate is on the card, and reads back the same.\n");
	}
	secret_free(&key);
	secret_free(&der);
	return outcome;
}

static enum outcome
read_certificate(struct cli *cli, struct domain *domain, void *der)
{
	return manager_read_certificate(cli, domain, der);
}

/* Takes over the BIO. */
static json_t *
text_in(BIO *bio)
{
	char *text = NULL;
	const long len = bio != NULL ? BIO_get_mem_data(bio, &text) : 0;
	json_t *const string = json_stringn(len > 0 ? text : "", (size_t)len);

	BIO_free(bio);
	return string;
}

static enum outcome
deliver(struct cli *cli, struct cursor der, bool as_der)
{
	const char *const path = cli->values[OPTION_OUT];
	BIO *const pem = BIO_new(BIO_s_mem());
	struct cursor output;
	int error = 0;

	if (pem != NULL)
		(void)PEM_write_bio(pem, PEM_STRING_X509, "", der.next, (long)der.left);
	cli_set(cli, "pem", text_in(pem));
	output = as_der ? der : text_of(cli_text_of(cli->result, "pem"));
	if (path != NULL)
		error = file_save(path, output.next, output.left,
		    S_IRUSR | S_IWUSR | S_IRGRP | S_IROTH, DRAFT_REPLACE);
	else if (!cli->json)
		(void)fwrite(output.next, 1, output.left, stdout);
	return error == 0 ? DONE : cli_fail_file(cli, path, error);
}

enum outcome
run_read_cert(struct cli *cli)
{
	const struct cursor format =
	    text_of(cli->values[OPTION_FORMAT] != NULL ? cli->values[OPTION_FORMAT] : "pem");
	uint8_t buffer[CERTIFICATE_MAX];
	struct writer der = writer_over(buffer, sizeof(buffer));
	X509 *certificate;
	enum outcome outcome;

	if (!text_is(format, "pem") && !text_is(format, "der"))
		return cli_fail(cli, USAGE, "usage", NULL, "--format is pem or der");
	if ((outcome = need_keys(cli)) != DONE ||
	    (outcome = with_domain(cli, NULL, read_certificate, &der)) != DONE)
		return outcome;
	if (der.len == 0)
		return cli_fail(
		    cli, REFUSED, "no-certificate", NULL, "the card has no certificate");
	if ((certificate = parse_certificate(cursor_over(buffer, der.len))) == NULL)
		return cli_fail(cli, REFUSED, "incomplete", "Run write-cert again.",
		    "the certificate on the card is incomplete");
	X509_free(certificate);
	return deliver(cli, cursor_over(buffer, der.len), text_is(format, "der"));
}

enum outcome
run_status(struct cli *cli)
{
	uint8_t buffer[CERTIFICATE_MAX];
	struct writer der = writer_over(buffer, sizeof(buffer));
	const enum outcome outcome = with_domain(cli, NULL, read_certificate, &der);
	const char *state = keys_given(cli) ? "none" : "unknown";
	X509 *certificate = NULL;

	if (outcome != DONE)
		return outcome;
	if (der.len > 0)
		state = (certificate = parse_certificate(cursor_over(buffer, der.len))) != NULL ?
		    "present" :
		    "incomplete";
	cli_set(cli, "certificate", json_string(state));
	cli_set(cli, "subject", json_null());
	cli_say(cli, "Applet:       present\nCertificate:  %s%s\n", state,
	    keys_given(cli) ? "" : " without the domain's keys");
	if (certificate != NULL) {
		BIO *const subject = BIO_new(BIO_s_mem());

		/* These flags escape control characters and all that is not ASCII. */
		if (subject != NULL)
			(void)X509_NAME_print_ex(
			    subject, X509_get_subject_name(certificate), 0, XN_FLAG_RFC2253);
		cli_set(cli, "subject", text_in(subject));
		cli_say(cli, "Subject:      %s\n", cli_text_of(cli->result, "subject"));
	}
	X509_free(certificate);
	return DONE;
}
