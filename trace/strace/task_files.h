/*
 * Finds the files that `strace -ff -o PREFIX` wrote. Each task has one, named PREFIX.PID, to which
 * compression may since have added an ending such as .gz.
 */
#ifndef TRACE_STRACE_TASK_FILES_H
#define TRACE_STRACE_TASK_FILES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct task_file {
    char *path;
    uint32_t pid;
};

struct task_files {
    struct task_file *of; /* sorted by pid */
    size_t count;
};

/* Returns the length of PREFIX if the path is named like such a file, and otherwise 0. */
size_t task_file_prefix(const char *path);

/* Returns the pid in what follows PREFIX in such a name, or 0 if it is anything else. */
uint32_t task_file_pid(const char *suffix);

/*
 * Lists the files that "PREFIX" or "PREFIX.*" stands for. There are none if a file has that very
 * name. Returns false if memory is short. The caller must call task_files_destroy in either case.
 */
bool task_files_find(struct task_files *files, const char *input);
void task_files_destroy(struct task_files *files);

/* How strongly a file's contents suggest that it and the other files come from one strace -ff. */
enum kinship {
    KINSHIP_NONE,     /* it does not: it is no strace log, or its lines have pids */
    KINSHIP_POSSIBLE, /* it may, but it could also be the log of a separate run */
    KINSHIP_PARENT,   /* it does: it starts a task that has one of the files */
};

/* Reads a file to see whether it belongs with the others. */
enum kinship task_file_kinship(const struct task_files *files, const char *path);

#endif
