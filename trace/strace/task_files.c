#include "trace/strace/task_files.h"

#include "base/input_file.h"
#include "trace/io/line_reader.h"
#include "trace/io/scan.h"
#include "trace/strace/line.h"
#include "trace/strace/line_ending.h"
#include "trace/strace/tokens.h"

#include <dirent.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define ANY_PID ".*"

static bool is_packed_ending(const char *text)
{
    static const char *const endings[] = {"", ".gz", ".zst", ".xz", ".bz2", ".lz4", ".zip"};
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        if (strcmp(text, endings[i]) == 0) {
            return true;
        }
    }
    return false;
}

uint32_t task_file_pid(const char *suffix)
{
    uint64_t pid;
    const bool found = scan_literal(&suffix, ".") && *suffix != '0' &&
                       scan_digits(&suffix, 10, &pid) && pid <= PID_LIMIT &&
                       is_packed_ending(suffix);
    return found ? (uint32_t)pid : 0;
}

size_t task_file_prefix(const char *path)
{
    const char *dot = strchr(path, '.');
    while (dot && task_file_pid(dot) == 0) {
        dot = strchr(dot + 1, '.');
    }
    return dot ? (size_t)(dot - path) : 0;
}

static int compare_pids(const void *a, const void *b)
{
    const struct task_file *left = a;
    const struct task_file *right = b;
    return (left->pid > right->pid) - (left->pid < right->pid);
}

static bool add(struct task_files *files, const char *prefix, const char *suffix)
{
    struct task_file file = {.pid = task_file_pid(suffix)};
    struct stat status;
    if (asprintf(&file.path, "%s%s", prefix, suffix) < 0) {
        return false;
    }
    if (stat(file.path, &status) != 0 || !S_ISREG(status.st_mode)) {
        free(file.path);
        return true;
    }
    /* The capacity is not stored: the array is doubled whenever the count is a power of two. */
    struct task_file *larger = files->count == 0 || is_power_of_two(files->count)
                                   ? reallocarray(files->of, 2 * files->count + 1, sizeof *larger)
                                   : files->of;
    if (!larger) {
        free(file.path);
        return false;
    }
    files->of = larger;
    files->of[files->count++] = file;
    return true;
}

static bool list_folder(struct task_files *files, const char *prefix)
{
    const char *slash = strrchr(prefix, '/');
    const char *name = slash ? slash + 1 : prefix;
    char *path = slash ? strndup(prefix, (size_t)(name - prefix)) : strdup(".");
    DIR *folder = path ? opendir(path) : NULL;
    bool ok = path != NULL;
    for (const struct dirent *entry; ok && folder && (entry = readdir(folder));) {
        const char *suffix = entry->d_name;
        ok = !scan_literal(&suffix, name) || task_file_pid(suffix) == 0 ||
             add(files, prefix, suffix);
    }
    if (folder) {
        closedir(folder);
    }
    free(path);
    return ok;
}

bool task_files_find(struct task_files *files, const char *input)
{
    *files = (struct task_files){0};
    if (input_exists(input)) {
        return true;
    }
    const size_t length = strlen(input);
    char *prefix =
        strndup(input, length - (ends_with(input, length, ANY_PID) ? strlen(ANY_PID) : 0));
    const bool ok = prefix && list_folder(files, prefix);
    free(prefix);
    if (files->count > 0) {
        qsort(files->of, files->count, sizeof *files->of, compare_pids);
    }
    return ok;
}

void task_files_destroy(struct task_files *files)
{
    for (size_t i = 0; i < files->count; i++) {
        free(files->of[i].path);
    }
    free(files->of);
}

/* Returns the file of the task with this pid, or null if it has none. */
static const struct task_file *task_files_at(const struct task_files *files, uint64_t pid)
{
    return pid > PID_LIMIT || files->count == 0
               ? NULL
               : bsearch(&(struct task_file){.pid = (uint32_t)pid}, files->of, files->count,
                         sizeof *files->of, compare_pids);
}

static enum kinship kinship_of(struct line_reader *lines, const struct task_files *files)
{
    enum { MAX_FOREIGN_LINES = 100 };
    size_t foreign = 0;
    for (const char *text; foreign < MAX_FOREIGN_LINES && (text = lines_next(lines));) {
        struct line line;
        line_parse(text, &line);
        uint64_t child;
        if (line.kind == LINE_CALL && line.pid != 0) {
            return KINSHIP_NONE;
        }
        if (line.kind == LINE_CALL && line.syscall->kind == CALL_CLONE &&
            line_ending(line.rest, &child) == ENDING_SUCCESS && task_files_at(files, child)) {
            return KINSHIP_PARENT;
        }
        foreign += line.kind == LINE_FOREIGN;
    }
    return 2 * foreign <= lines->number ? KINSHIP_POSSIBLE : KINSHIP_NONE;
}

enum kinship task_file_kinship(const struct task_files *files, const char *path)
{
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (!file) {
        return KINSHIP_NONE;
    }
    struct line_reader lines;
    lines_open(&lines, file);
    const enum kinship kinship = kinship_of(&lines, files);
    lines_close(&lines);
    fclose(file);
    return kinship;
}
