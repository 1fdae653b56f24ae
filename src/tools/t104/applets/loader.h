/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The tool's side of the loader, which the applets' commands and provision share. */
#ifndef TOOL_APPLETS_LOADER_H
#define TOOL_APPLETS_LOADER_H

#include "money/issuer/issuer.h"
#include "tools/t104/tool.h"

/* Reads --card-keys, and a CAP file unless that is NULL. Close the loader whatever comes of it. */
enum outcome open_loader(struct cli *cli, struct loader *loader, const char *cap);
/* The same for provision, with its --install and --lock. */
enum outcome open_loader_for_batch(struct cli *cli, struct batch *batch);
/* Says what locking means, and asks. */
enum outcome confirm_locking(struct cli *cli, const char *cards);

#endif
