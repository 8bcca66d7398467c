/* The subcommands. Each explains its own failures. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/options.h"

static inline enum exit_status misuse(const char *mistake)
{
    complain("%s", mistake);
    return EXIT_BAD_USAGE;
}

enum exit_status command_compare(const struct settings *settings);
enum exit_status command_replay(const struct settings *settings);
enum exit_status command_validate(const struct settings *settings);
enum exit_status command_fit(const struct settings *settings);
enum exit_status command_merge(const struct settings *settings);
enum exit_status command_entropy(const struct settings *settings);
enum exit_status command_explain(const struct settings *settings);
enum exit_status command_diff(const struct settings *settings);
enum exit_status command_record(const struct settings *settings);
enum exit_status command_run(const struct settings *settings);
enum exit_status command_compare_live(const struct settings *settings);
enum exit_status command_convert(const struct settings *settings);
enum exit_status command_generate(const struct settings *settings);
enum exit_status command_policies(const struct settings *settings);

#endif
