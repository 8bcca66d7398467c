/* The names that strace prints for the flags of each argument. */
#ifndef TRACE_STRACE_FLAG_SETS_H
#define TRACE_STRACE_FLAG_SETS_H

#include "trace/io/scan.h"

struct flag {
    const char *name;
    size_t name_length;
    uint64_t value;
};

struct flag_set {
    const char *prefix;
    size_t prefix_length;
    const struct flag *flags; /* ends with a null name */
    bool open_ended;          /* other names with the prefix are flags that do not matter */
    const char *problem;
    uint64_t other; /* the value that those names get */
};

extern const struct flag_set strace_protections;
extern const struct flag_set strace_map_flags;
extern const struct flag_set strace_remap_flags;
extern const struct flag_set strace_advice;
extern const struct flag_set strace_lock_flags;
extern const struct flag_set strace_lock_all_flags;
extern const struct flag_set strace_prctl_options;
extern const struct flag_set strace_resources;
extern const struct flag_set strace_personas;
extern const struct flag_set strace_attach_flags;

#endif
