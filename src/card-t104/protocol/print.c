/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The values of the data objects, which are the same in PKCS#11 and PKCS#15. */
#include "card-t104/protocol/types.h"

#include <inttypes.h>

void
t104_print_timeout(struct writer *out, uint16_t timeout)
{
	if (timeout == T104_TIMEOUT_NEVER)
		writer_printf(out, "never");
	else
		writer_printf(out, "%d", timeout);
}

void
t104_print_info(struct writer *out, const char *serial, const struct t104_info *info)
{
	writer_printf(out,
	    "serial=%s\nversion=%d.%d\ncapability=%" PRIu32 "\nusers=%" PRIu32
	    "\nchannel=%04" PRIX32 "\nbackup=%d\ninteraction=%" PRIu32
	    "\ncredential-format=%02" PRIX32 "\nmemory-persistent=%" PRIu32
	    "\nmemory-reset=%" PRIu32 "\nmemory-deselect=%" PRIu32,
	    serial, info->version_major, info->version_minor, info->capability, info->users,
	    info->channel, info->backup, info->interaction, info->credential_format,
	    info->memory_persistent, info->memory_reset, info->memory_deselect);
}
