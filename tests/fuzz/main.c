/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Runs a fuzz target on the files given, so that the seeds are tests in any build. */
#include "common/file.h"
#include "fuzz.h"

int
main(int argc, char *argv[])
{
	for (int i = 1; i < argc; i++) {
		struct secret *input = NULL;

		REQUIRE(file_read(argv[i], 1 << 20, &input) == 0);
		(void)LLVMFuzzerTestOneInput(input->data, input->len);
		secret_free(&input);
	}
	return argc < 2;
}
