/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Our sockets to pcscd, so that a forked child can close them. pcscd frees a reader only when the
 * last copy of its holder's socket is closed. pcsc-lite does not tell which socket a context has,
 * so it is found by looking before and after the context is made.
 */
#ifndef READER_SOCKETS_H
#define READER_SOCKETS_H

#include <stddef.h>
#include <stdint.h>

/* pcscd serves 200 connections in all. */
enum { SOCKETS_MAX = 256 };

struct socket_list {
	uint64_t ids[SOCKETS_MAX];
	size_t count;
};

/* Lists all of this process's sockets to pcscd, the application's own included. */
void sockets_list(struct socket_list *list);
/* Takes those that have come since that list for ours. */
void sockets_claim_new(const struct socket_list *before);
/* Closes ours without a word to pcscd. It is safe in a handler for fork. */
void sockets_close_in_child(void);

#endif
