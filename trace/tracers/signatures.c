#include "trace/tracers/signatures.h"

#include "trace/events/linux_calls.h"
#include "trace/tracers/values.h"

#include <inttypes.h>
#include <stdio.h>

static const struct flag_set clone_flags = {
    .prefix = NAME("CLONE_"),
    .flags = (const struct flag[]){{NAME("VM"), LINUX_CLONE_VM},
                                   {NAME("THREAD"), LINUX_CLONE_THREAD},
                                   {0}},
    .open_ended = true,
};

/* The C libraries use clone3 for threads and for posix_spawn, and both share the caller's space. */
static void assume_shared_space(uint64_t *values, struct call *call)
{
    (void)call;
    values[0] = LINUX_CLONE_VM;
}

#define PLAIN(label) \
    { \
        label, NULL \
    }
#define MMAP_PARAMETERS(offset) \
    PLAIN("addr"), PLAIN("len"), {"prot", &strace_protections}, {"flags", &strace_map_flags}, \
        PLAIN("fd"), PLAIN(offset)
#define MPROTECT_PARAMETERS \
    PLAIN("start"), PLAIN("len"), \
    { \
        "prot", &strace_protections \
    }

static const struct signature linux_signatures[] = {
    {.name = "mmap", .parameters = {MMAP_PARAMETERS("off")}},
    {.name = "mmap2", .parameters = {MMAP_PARAMETERS("pgoff")}},
    {.name = "munmap", .parameters = {PLAIN("addr"), PLAIN("len")}},
    {.name = "mprotect", .parameters = {MPROTECT_PARAMETERS}},
    {.name = "pkey_mprotect", .parameters = {MPROTECT_PARAMETERS}},
    {.name = "madvise",
     .parameters = {PLAIN("start"), PLAIN("len_in"), {"behavior", &strace_advice}}},
    {.name = "mremap",
     .parameters =
         {PLAIN("addr"), PLAIN("old_len"), PLAIN("new_len"), {"flags", &strace_remap_flags}}},
    {.name = "brk", .parameters = {PLAIN("brk")}},
    {.name = "mlock", .parameters = {PLAIN("start"), PLAIN("len")}},
    {.name = "mlock2", .parameters = {PLAIN("start"), PLAIN("len"), {"flags", &strace_lock_flags}}},
    {.name = "munlock", .parameters = {PLAIN("start"), PLAIN("len")}},
    {.name = "mlockall", .parameters = {{"flags", &strace_lock_all_flags}}},
    {.name = "mseal", .parameters = {PLAIN("start"), PLAIN("len")}},
    {.name = "map_shadow_stack", .parameters = {PLAIN("addr"), PLAIN("size"), PLAIN("flags")}},
    {.name = "shmget", .parameters = {PLAIN("key"), PLAIN("size")}},
    {.name = "shmat",
     .parameters = {PLAIN("shmid"), PLAIN("shmaddr"), {"shmflg", &strace_attach_flags}}},
    {.name = "shmdt", .parameters = {PLAIN("shmaddr")}},
    {.name = "clone", .parameters = {{"clone_flags", &clone_flags}}},
    {.name = "clone3", .linux_name = "clone", .restate = assume_shared_space},
    {.name = "close", .parameters = {PLAIN("fd")}},
    {.name = "personality", .parameters = {PLAIN("personality")}},
    {.name = "prctl",
     .parameters = {{"option", &strace_prctl_options},
                    PLAIN("arg2"),
                    PLAIN("arg3"),
                    PLAIN("arg4"),
                    PLAIN("arg5")}},
    {.name = NULL},
};

static const struct signature *search(const struct signature *table, const struct traced_line *line)
{
    for (; table && table->name; table++) {
        if (call_is_named(line, table->name)) {
            return table;
        }
    }
    return NULL;
}

/* A call that is in neither table has no argument that matters. */
static const struct signature *signature_of(const struct signature *own,
                                            const struct traced_line *line)
{
    static const struct signature no_arguments;
    const struct signature *found = search(own, line);
    found = found ? found : search(linux_signatures, line);
    return found ? found : &no_arguments;
}

const struct syscall *find_traced_call(const struct signature *own, const struct traced_line *line)
{
    const struct signature *signature = signature_of(own, line);
    const char *linux_name = signature->linux_name;
    const struct syscall *syscall = linux_name ? syscall_find(linux_name, strlen(linux_name))
                                               : syscall_find(line->name, line->name_length);
    /* strace's reader knows some memory calls whose arguments no signature here describes. */
    return syscall && is_memory_call(syscall->kind) && !signature->name ? NULL : syscall;
}

struct values {
    uint64_t of[MAX_ARGUMENTS];
    size_t shown; /* how many of the leading ones the line gives */
};

static size_t count_parameters(const struct signature *signature)
{
    size_t count = 0;
    while (count < MAX_ARGUMENTS && signature->parameters[count].label) {
        count++;
    }
    return count;
}

/* Reads "LABEL: ", and gives that parameter's position, or MAX_ARGUMENTS if it does not matter. */
static bool scan_label(const char **text, const struct signature *signature, size_t *position)
{
    const char *const label = *text;
    const size_t length = name_length(label);
    if (length == 0 || label[length] != ':') {
        return false;
    }
    *text += length + 1;
    skip_spaces(text);
    *position = MAX_ARGUMENTS;
    for (size_t i = 0; i < count_parameters(signature); i++) {
        const char *end = label;
        if (scan_literal(&end, signature->parameters[i].label) && *end == ':') {
            *position = i;
        }
    }
    return true;
}

/* perf trace labels the arguments, and leaves out those that are 0. */
static bool read_labelled(const char *text, const struct signature *signature,
                          struct values *values)
{
    size_t position;
    bool found_any = false;
    values->shown = MAX_ARGUMENTS;
    if (*text == ')') {
        return true;
    }
    while (scan_label(&text, signature, &position)) {
        if (position == MAX_ARGUMENTS) {
            text += strcspn(text, ",)");
        } else if (scan_value(&text, signature->parameters[position].names,
                              &values->of[position])) {
            found_any = true;
        } else {
            return false;
        }
        if (!scan_separator(&text)) {
            return found_any && *text == ')';
        }
    }
    return false;
}

static bool read_by_position(const char *text, const struct signature *signature,
                             struct values *values)
{
    do {
        const size_t position = values->shown++;
        if (!scan_value(&text, signature->parameters[position].names, &values->of[position])) {
            return false;
        }
    } while (scan_separator(&text) && values->shown < count_parameters(signature));
    return true;
}

static bool read_values(const char *text, const struct signature *signature, struct values *values)
{
    skip_spaces(&text);
    if (count_parameters(signature) == 0) {
        return true;
    }
    return *text == ')' || text[name_length(text)] == ':'
               ? read_labelled(text, signature, values)
               : read_by_position(text, signature, values);
}

static void interpret(const uint64_t *values, struct started_call *started)
{
    char text[MAX_ARGUMENTS * sizeof "0x0123456789abcdef,"];
    snprintf(text, sizeof text,
             "%#" PRIx64 ",%#" PRIx64 ",%#" PRIx64 ",%#" PRIx64 ",%#" PRIx64 ",%#" PRIx64 ")",
             values[0], values[1], values[2], values[3], values[4], values[5]);
    struct arguments arguments;
    syscall_read(started->syscall, text, &started->call, &arguments);
    started->problem = arguments.problem;
    started->impossible = arguments.impossible;
    started->irrelevant = arguments.irrelevant || arguments.lacks_limit;
}

void read_traced_arguments(const struct signature *own, const struct traced_line *line,
                           struct started_call *started)
{
    const struct signature *signature = signature_of(own, line);
    struct call *call = &started->call;
    struct values values = {0};
    const bool readable = read_values(line->arguments, signature, &values);
    /* Unless it has a prototype, ltrace shows four arguments. */
    const bool stops_early = call->kind == CALL_MMAP && values.shown == MMAP_DESCRIPTOR;
    if (!readable || (values.shown < count_parameters(signature) && !stops_early)) {
        started->problem = "the arguments cannot be read";
        started->irrelevant = call->kind == CALL_CLOSE || call->kind == CALL_SETTING;
        return;
    }
    if (signature->restate) {
        signature->restate(values.of, call);
    }
    interpret(values.of, started);
    started->hides_file = stops_early && call->content.kind == VMSIM_KIND_FILE;
    started->hides_flags = signature->restate == assume_shared_space;
    if (started->syscall->opens_file && strstr(line->arguments, "/dev/shm/")) {
        call->content.flags = CONTENT_SHMEM;
    }
}
