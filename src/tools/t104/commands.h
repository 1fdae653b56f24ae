/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The tables of commands. Each stands at the end of the file that has its commands. */
#ifndef TOOL_COMMANDS_H
#define TOOL_COMMANDS_H

#include "tools/cli/command.h"

/* For the commands that send the PIN. */
#define PIN_OPTIONS OPTION_PIN_FILE, OPTION_RECORD, OPTION_LAST_TRY

extern const struct cli_command applets_commands[];
extern const struct cli_command audit_commands[];
extern const struct cli_command block_commands[];
extern const struct cli_command card_keys_commands[];
extern const struct cli_command challenge_commands[];
extern const struct cli_command display_commands[];
extern const struct cli_command doctor_commands[];
extern const struct cli_command give_back_commands[];
extern const struct cli_command info_commands[];
extern const struct cli_command issuer_commands[];
extern const struct cli_command journal_commands[];
extern const struct cli_command manager_commands[];
extern const struct cli_command pair_commands[];
extern const struct cli_command pin_commands[];
extern const struct cli_command provision_commands[];
extern const struct cli_command station_commands[];
extern const struct cli_command timeout_commands[];
extern const struct cli_command transfer_commands[];
extern const struct cli_command wallet_commands[];
extern const struct cli_command wallet_log_commands[];
extern const struct cli_command wallet_setup_commands[];

#endif
