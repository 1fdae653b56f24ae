/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * A CAP file: the zip archive of a Java Card package, or an .ijc file of its components in a row.
 * It may come from anyone, so reading it takes bounded time and memory, and touches no other file.
 */
#ifndef GLOBALPLATFORM_CAP_H
#define GLOBALPLATFORM_CAP_H

#include "globalplatform/aid.h"

enum {
	CAP_ARCHIVE_MAX = 4 << 20,
	CAP_LOAD_FILE_MAX = 4 + UINT16_MAX, /* with its tag and length */
	CAP_APPLETS_MAX = UINT8_MAX,
	CAP_TEXT_MAX = 256,
};

enum cap_error { CAP_OK, CAP_ERR_FILE, CAP_ERR_MALFORMED, CAP_ERR_TOO_LARGE, CAP_ERR_TOO_NEW };

struct package {
	struct aid aid;
	uint8_t major, minor;
};

struct cap {
	struct package package;
	struct aid applets[CAP_APPLETS_MAX];
	size_t applet_count; /* 0 for a library */
	/*
	 * Why Java Card 3.0.4 cannot run it by its imports, or "". A card may have newer packages.
	 */
	char too_new[CAP_TEXT_MAX];
	char other_imports[CAP_TEXT_MAX];     /* those that are not Java Card's own, or "" */
	uint8_t load_file[CAP_LOAD_FILE_MAX]; /* as LOAD sends it, with its tag */
	size_t load_file_len;
};

/* These read a package in a format that Java Card 3.0.4 knows, and say in why what is wrong. */
enum cap_error cap_parse(struct cursor archive, struct cap *cap, struct writer *why);
enum cap_error cap_read(const char *path, struct cap *cap, struct writer *why);

#endif
