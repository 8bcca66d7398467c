/* What /proc says about a stopped task. */
#ifndef LIVE_PROC_H
#define LIVE_PROC_H

#include "trace/events/call.h"

#include <stdio.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/types.h>

/* Opens /proc/TID/NAME for reading, or returns -1. */
int proc_open(pid_t tid, const char *name);

/* From /proc/TID/status. Those that cannot be read are 0. */
struct memory_status {
    uint64_t table_bytes;         /* VmPTE */
    uint64_t anonymous_bytes;     /* RssAnon */
    uint64_t peak_mapped_bytes;   /* VmPeak */
    uint64_t peak_resident_bytes; /* VmHWM */
};

/* Keeps that file open for the latest task, as opening costs more than reading. It starts as zeros.
 */
struct status_file {
    pid_t tid; /* 0 if none is open */
    int descriptor;
};

struct memory_status proc_status_read(struct status_file *file, pid_t tid);

/* It must be closed before its task's tid can name another. */
void proc_status_close(struct status_file *file);

struct task_usage {
    uint64_t faults;
    uint64_t user_ns; /* rounded down to a clock tick */
};

/* Of this thread alone. All zeros if it cannot be read. */
struct task_usage proc_task_usage(pid_t tid);

/* Returns the size of a System V segment in the task's IPC namespace, or 0 if that is unknown. */
uint64_t proc_segment_size(pid_t tid, uint32_t id);

/* Returns the number of mappings, without [vsyscall], or 0 if they cannot be read. */
uint64_t proc_count_mappings(pid_t tid);

/* Describes the file behind a descriptor, and its file system. */
bool proc_file_status(pid_t tid, uint32_t descriptor, struct stat *status, struct statfs *system);

/* Reads the soft limit for SETTING_ADDRESS_LIMIT or SETTING_STACK_LIMIT. */
bool proc_limit(pid_t tid, enum setting_kind kind, uint64_t *limit);

/* Whether the task's personality, or the system's setting, asks for the bottom-up layout. */
bool proc_has_legacy_layout(pid_t tid);

/* Returns where exec put the dynamic loader, or 0 if the program has none. */
uint64_t proc_loader_start(pid_t tid);

/* A reader of /proc/TID/maps. */
struct proc_maps {
    FILE *file; /* null if it could not be opened, and then it yields no mappings */
    char *line;
    size_t capacity;
    uint64_t line_number;
};

struct proc_maps proc_maps_open(pid_t tid);

/* Gives the next mapping, in address order, as a fixed mmap. */
bool proc_maps_next(struct proc_maps *maps, struct call *mapping);

/* These describe the mapping last given. Its name, which may be empty, ends in a newline. */
const char *proc_maps_name(const struct proc_maps *maps);
uint64_t proc_maps_inode(const struct proc_maps *maps);

void proc_maps_close(struct proc_maps *maps);

#endif
