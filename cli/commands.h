/* The subcommands. Each explains its own failures. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/options.h"

enum exit_status command_compare(struct settings *settings);
enum exit_status command_replay(struct settings *settings);
enum exit_status command_validate(struct settings *settings);
enum exit_status command_merge(struct settings *settings);
enum exit_status command_entropy(struct settings *settings);
enum exit_status command_record(struct settings *settings);
enum exit_status command_convert(struct settings *settings);
enum exit_status command_generate(struct settings *settings);
enum exit_status command_policies(struct settings *settings);

#endif
