/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/ec.h"
#include "common/file.h"
#include "tools/armis/tool.h"

#include <errno.h>
#include <openssl/pem.h>
#include <sys/stat.h>
#include <unistd.h>

struct job {
	const char *curve;
	struct writer elements;
	EVP_PKEY *key;
};

static enum outcome
generate(struct cli *cli, struct domain *domain, void *context)
{
	struct job *const job = context;
	uint8_t buffer[POINT_MAX];
	struct writer point = writer_over(buffer, sizeof(buffer));
	enum outcome outcome =
	    manager_put_curve(cli, domain, cursor_over(job->elements.data, job->elements.len));

	if (outcome != DONE)
		return outcome;
	if ((outcome = manager_generate(cli, domain, &point)) == DONE &&
	    (job->key = ec_from_point(job->curve, point.data, point.len)) != NULL)
		return DONE;
	if (json_object_get(cli->result, "status_word") != NULL)
		return outcome;
	return cli_fail(cli, UNKNOWN, "outcome-unknown", "Run the same command again.",
	    "no usable public key came back, and the card may already have dropped its earlier key");
}

/* The card never gives this key again, so it is shown if it cannot be saved. */
static enum outcome
save_key(struct cli *cli, struct draft *draft, const EVP_PKEY *key)
{
	BIO *const pem = BIO_new(BIO_s_mem());
	char *text = NULL;
	long len = 0;
	int error = ENOMEM;

	if (pem != NULL && PEM_write_bio_PUBKEY(pem, key) == 1 &&
	    (len = BIO_get_mem_data(pem, &text)) > 0) {
		cli_set(cli, "pem", json_stringn(text, (size_t)len));
		if ((error = file_write_all(draft->fd, text, (size_t)len)) == 0)
			error = draft_commit(draft, DRAFT_CREATE);
	}
	BIO_free(pem);
	if (error == 0)
		return DONE;
	cli_say(cli, "%s", cli_text_of(cli->result, "pem"));
	return cli_fail_file(cli, draft->path, error);
}

enum outcome
run_keygen(struct cli *cli)
{
	const char *const path = cli->values[OPTION_OUT];
	uint8_t buffer[CURVE_MAX];
	struct job job = { cli->values[OPTION_CURVE], writer_over(buffer, sizeof(buffer)), NULL };
	struct draft draft;
	enum outcome outcome;
	int error;

	if (job.curve == NULL)
		job.curve = "secp384r1";
	if (!manager_encode_curve(job.curve, &job.elements))
		return cli_fail(cli, USAGE, "bad-curve",
		    "\"openssl ecparam -list_curves\" lists the names.",
		    "%s is no prime curve that the applet can take", job.curve);
	if ((outcome = need_keys(cli)) != DONE)
		return outcome;
	/* It may hold another card's key, which could not be had again either. */
	if (access(path, F_OK) == 0)
		return cli_fail(cli, REFUSED, "file-exists", "Name a new file.",
		    "%s exists, and was not overwritten", path);
	if ((error = draft_open(&draft, path, S_IRUSR | S_IWUSR | S_IRGRP | S_IROTH)) != 0)
		outcome = cli_fail_file(cli, path, error);
	else if ((outcome = with_domain(cli,
		      "A new key destroys any key and certificate on the card. Go on?", generate,
		      &job)) == DONE &&
	    (outcome = save_key(cli, &draft, job.key)) == DONE)
		cli_say(
		    cli, "The card has a new %s key. Its public half is in %s.\n", job.curve, path);
	cli_set(cli, "curve", cli_json_text(job.curve));
	draft_close(&draft);
	EVP_PKEY_free(job.key);
	return outcome;
}
