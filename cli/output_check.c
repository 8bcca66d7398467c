#include "cli/output_check.h"

#include "cli/output_file.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct search {
    struct stat output;
    bool found;
};

static void compare(void *context, const struct stat *input)
{
    struct search *search = context;
    search->found |= is_same_file(&search->output, input);
}

/* The path is the `length` characters at `text`, and then any `name` as a last part. */
static void compare_named(struct search *search, const char *text, size_t length, const char *name)
{
    char path[PATH_MAX];
    struct stat input;
    snprintf(path, sizeof path, "%.*s%s%s", (int)length, text, length > 0 && *name ? "/" : "",
             name);
    if (stat(path, &input) == 0) {
        compare(search, &input);
    }
}

static void compare_programs(struct search *search, const char *name)
{
    for (const char *folder = getenv("PATH"); folder; folder = strchr(folder, ':')) {
        folder += *folder == ':';
        compare_named(search, folder, strcspn(folder, ":"), name);
    }
}

/* The inputs are the operands, standard input, plug-ins, and a program that is to be run. */
static bool is_an_input(const struct settings *settings, const struct stat *output)
{
    const struct sweep *sweep = &settings->sweep;
    struct search search = {.output = *output};
    struct stat input;
    if (fstat(STDIN_FILENO, &input) == 0) {
        compare(&search, &input);
    }
    for (size_t i = 0; i < sweep->input_count; i++) {
        if (settings->reads_inputs) {
            trace_for_each_file(sweep->inputs[i], compare, &search);
        } else {
            compare_named(&search, sweep->inputs[i], strlen(sweep->inputs[i]), "");
        }
    }
    for (size_t i = 0; i < sweep->policy_count; i++) {
        const char *policy = sweep->policies[i].name;
        if (strchr(policy, '/')) {
            compare_named(&search, policy, strcspn(policy, ":"), "");
        }
    }
    if (settings->runs_command && sweep->input_count > 0) {
        compare_programs(&search, sweep->inputs[0]);
    }
    return search.found;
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

static bool are_apart(const char *first, const char *second)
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
    const char *const paths[] = {settings->output_path, settings->html_path,
                                 settings->placements_path, journal};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        if (paths[i] && !can_write(settings, paths[i])) {
            return false;
        }
        for (size_t j = 0; paths[i] && j < i; j++) {
            if (paths[j] && !are_apart(paths[j], paths[i])) {
                return false;
            }
        }
    }
    struct stat out;
    return settings->runs_command || settings->output_path || fstat(STDOUT_FILENO, &out) != 0 ||
           !S_ISREG(out.st_mode) || !is_an_input(settings, &out) ||
           complain("standard output is an input, and will not be written");
}
