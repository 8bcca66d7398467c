/* What /proc says about a stopped task. */
#ifndef LIVE_PROC_H
#define LIVE_PROC_H

#include "trace/events/call.h"

#include <stdio.h>
#include <sys/types.h>

/* Opens /proc/TID/NAME for reading, or returns -1. */
int proc_open(pid_t tid, const char *name);

/* Returns the size of the task's page tables (VmPTE), or 0 if that cannot be read. */
uint64_t proc_page_table_bytes(pid_t tid);

/* A number for the file behind a descriptor, which is the same however the file was opened. */
uint32_t proc_file_number(pid_t tid, uint32_t descriptor);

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

/* Whether the mapping last given is the main thread's stack. */
bool proc_maps_at_stack(const struct proc_maps *maps);
void proc_maps_close(struct proc_maps *maps);

/* The bytes from an address to the end of its mapping, or 0 if it is in none. */
uint64_t proc_mapped_from(pid_t tid, uint64_t address);

#endif
