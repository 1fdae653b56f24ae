/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The private directory of one run: its sockets and generated configuration. */
#ifndef SIM_WORKDIR_H
#define SIM_WORKDIR_H

#include <limits.h>
#include <stdbool.h>

enum work_file {
	WORK_PCSCD_SOCKET,
	WORK_READER_SOCKET,
	WORK_CONTROL_SOCKET,
	WORK_READER_DRIVER,
	WORK_READER_CONF,
	WORK_OPENSC_CONF,
	WORK_LOG,
	WORK_FILE_COUNT
};

enum { WORK_PATH_MAX = 108 /* that of a socket */ };

struct workdir {
	char root[WORK_PATH_MAX];
	char path[WORK_FILE_COUNT][WORK_PATH_MAX];
};

bool workdir_create(struct workdir *workdir);
void workdir_remove(const struct workdir *workdir);
bool workdir_write(const struct workdir *workdir, enum work_file file, const char *text);
/* A listening socket, or -1. */
int workdir_listen(const struct workdir *workdir, enum work_file file, int type);

bool find_own_directory(char path[PATH_MAX]);
/* One of our libraries: beside this program in a build tree, or where it is installed. */
bool find_beside_program(const char *name, char path[PATH_MAX]);

#endif
