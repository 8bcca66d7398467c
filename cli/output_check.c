#include "cli/output_check.h"

#include "base/arith.h"
#include "cli/output_file.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/*
 * The path is the `length` characters at `folder`, and then the name. No folder is the current one.
 */
static bool is_in_folder(const struct stat *file, const char *folder, size_t length,
                         const char *name)
{
    char path[PATH_MAX];
    struct stat found;
    snprintf(path, sizeof path, "%.*s%s%s", (int)length, folder, length > 0 ? "/" : "", name);
    return stat(path, &found) == 0 && is_same_file(file, &found);
}

static bool is_on_search_path(const struct stat *file, const char *program)
{
    bool found = false;
    for (const char *folder = getenv("PATH"); folder && !found; folder = strchr(folder, ':')) {
        folder += *folder == ':';
        found = is_in_folder(file, folder, strcspn(folder, ":"), program);
    }
    return found;
}

/* The inputs are the operands, standard input, plug-ins, and a program that is to be run. */
static bool is_an_input(const struct settings *settings, const struct stat *file)
{
    struct stat standard_input;
    bool found = vmsim_sweep_reads_file(settings->sweep, file->st_dev, file->st_ino) ||
                 (fstat(STDIN_FILENO, &standard_input) == 0 && is_same_file(file, &standard_input));
    for (size_t i = 0; i < settings->operand_count; i++) {
        found |= is_in_folder(file, "", 0, settings->operands[i]);
    }
    return found || (settings->runs_command && settings->operand_count > 0 &&
                     is_on_search_path(file, settings->operands[0]));
}

/* Opening and closing a pipe would end its reader, so a pipe is not tried. */
static bool can_write(const struct settings *settings, const char *path)
{
    struct stat existing;
    const bool exists = stat(path, &existing) == 0;
    if (exists && S_ISREG(existing.st_mode) && is_an_input(settings, &existing)) {
        return complain("%s is an input, and will not be overwritten", path);
    }
    struct output_file file;
    if (exists && S_ISFIFO(existing.st_mode)) {
        return true;
    }
    const bool ok = output_open(&file, path);
    if (ok) {
        output_close(&file, false);
    }
    return ok;
}

static bool are_different_files(const char *first, const char *second)
{
    char *one = output_target(first);
    char *other = output_target(second);
    const bool same = one && other && strcmp(one, other) == 0 && !output_is_stream(first);
    free(one);
    free(other);
    return !same ||
           complain("%s and %s are one file, and each output needs its own", first, second);
}

bool outputs_check(const struct settings *settings, const char *journal)
{
    const char *const paths[] = {settings->output_path,
                                 settings->html_path,
                                 settings->placements_path,
                                 settings->samples_path,
                                 settings->results_path,
                                 settings->curve_path,
                                 journal};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        if (paths[i] && !can_write(settings, paths[i])) {
            return false;
        }
        for (size_t j = 0; paths[i] && j < i; j++) {
            if (paths[j] && !are_different_files(paths[j], paths[i])) {
                return false;
            }
        }
    }
    struct stat out;
    return settings->runs_command || settings->output_path || fstat(STDOUT_FILENO, &out) != 0 ||
           !S_ISREG(out.st_mode) || !is_an_input(settings, &out) ||
           complain("standard output is an input, and will not be written");
}
