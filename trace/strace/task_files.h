/*
 * The files that `strace -ff -o PREFIX` writes: PREFIX.PID for each task, perhaps compressed since.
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
    struct task_file *of; /* by pid, upwards */
    size_t count;
};

/* The length of PREFIX if the path has the form of such a file's; otherwise 0. */
size_t task_file_prefix(const char *path);

/*
 * The files that "PREFIX" or "PREFIX.*" stands for, which are none if a file has that very name.
 * False if memory is short. task_files_destroy follows either way.
 */
bool task_files_find(struct task_files *files, const char *input);
void task_files_destroy(struct task_files *files);

/* Null if the task has no file. */
const struct task_file *task_files_at(const struct task_files *files, uint64_t pid);

enum kinship {
    KINSHIP_NONE,     /* it is no strace log, or its lines have pids */
    KINSHIP_POSSIBLE, /* it could as well be the log of a program of its own */
    KINSHIP_PARENT,   /* it starts a task that has one of the files */
};

/* Reads a file to see whether it belongs with the others. */
enum kinship task_file_kinship(const struct task_files *files, const char *path);

#endif
