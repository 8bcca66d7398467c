#include "trace/strace/arguments.h"

#include "trace/events/linux_calls.h"
#include "trace/io/scan.h"

#define STRAY_CHARACTERS "an argument has stray characters after it"

struct flag {
    const char *name;
    uint64_t value;
};

struct flag_set {
    const char *prefix;
    const struct flag *flags; /* ends with a null name */
    bool open_ended;          /* other names with the prefix are flags that do not matter */
    const char *problem;
};

static const struct flag_set protections = {
    "PROT_",
    (const struct flag[]){{"READ", VMSIM_PROT_READ},
                          {"WRITE", VMSIM_PROT_WRITE},
                          {"NONE", 0},
                          {"EXEC", VMSIM_PROT_EXECUTE},
                          {"SEM", 0},
                          {"GROWSDOWN", 0},
                          {"GROWSUP", 0},
                          {"BTI", 0},
                          {"MTE", 0},
                          {"SAO", 0},
                          {"ADI", 0},
                          {NULL, 0}},
    false,
    "the protection is not a set of PROT_ flags",
};

static const struct flag_set map_flags = {
    "MAP_",
    (const struct flag[]){{"PRIVATE", LINUX_MAP_PRIVATE},
                          {"ANONYMOUS", LINUX_MAP_ANONYMOUS},
                          {"FIXED", LINUX_MAP_FIXED},
                          {"SHARED", LINUX_MAP_SHARED},
                          {"SHARED_VALIDATE", LINUX_MAP_SHARED},
                          {"ANON", LINUX_MAP_ANONYMOUS},
                          {"DROPPABLE", LINUX_MAP_DROPPABLE},
                          {"32BIT", LINUX_MAP_32BIT},
                          {"FIXED_NOREPLACE", LINUX_MAP_FIXED_NOREPLACE},
                          {"HUGETLB", LINUX_MAP_HUGETLB},
                          {NULL, 0}},
    true,
    "the flags are not a set of MAP_ flags",
};

static const struct flag_set remap_flags = {
    "MREMAP_",
    (const struct flag[]){{"MAYMOVE", LINUX_MREMAP_MAYMOVE},
                          {"FIXED", LINUX_MREMAP_FIXED},
                          {"DONTUNMAP", LINUX_MREMAP_DONTUNMAP},
                          {NULL, 0}},
    false,
    "the flags are not a set of MREMAP_ flags",
};

static const struct flag_set advice = {
    "MADV_",
    (const struct flag[]){{"DONTNEED", LINUX_MADV_DONTNEED},
                          {"REMOVE", LINUX_MADV_REMOVE},
                          {"DONTNEED_LOCKED", LINUX_MADV_DONTNEED_LOCKED},
                          {NULL, 0}},
    true,
    "the advice is not a MADV_ value",
};

static const struct flag_set attach_flags = {
    "SHM_",
    (const struct flag[]){{"RDONLY", LINUX_SHM_RDONLY}, {"EXEC", LINUX_SHM_EXEC}, {NULL, 0}},
    true,
    "the flags are not a set of SHM_ flags",
};

/* Keeps the first problem, and empties the text so that the later steps read nothing. */
static void complain(struct arguments *arguments, const char *problem)
{
    if (!arguments->problem) {
        const bool ended = *arguments->text == '\0' || *arguments->text == ')';
        arguments->problem = ended ? "an argument is missing" : problem;
        arguments->text = "";
    }
}

/* With -X verbose, and for bits that it cannot name, strace adds a comment. */
static void skip_comment(const char **text)
{
    if (**text == ' ' && strncmp(*text, " /*", 3) == 0 && strstr(*text, "*/")) {
        *text = strstr(*text, "*/") + 2;
    }
}

static void comma(struct arguments *arguments)
{
    skip_spaces(&arguments->text);
    if (!scan_literal(&arguments->text, ",")) {
        complain(arguments, STRAY_CHARACTERS);
    }
    skip_spaces(&arguments->text);
}

static uint64_t number(struct arguments *arguments, const char *problem)
{
    uint64_t value = 0;
    if (!scan_number(&arguments->text, &value)) {
        complain(arguments, problem);
    }
    skip_comment(&arguments->text);
    return value;
}

/* Reads a number, and caps it at TRACE_LIMIT. No call could succeed with a larger one. */
static uint64_t bounded(struct arguments *arguments, const char *problem)
{
    const uint64_t value = number(arguments, problem);
    arguments->impossible |= value > TRACE_LIMIT;
    return min_u64(value, TRACE_LIMIT);
}

static uint64_t address(struct arguments *arguments)
{
    uint64_t value;
    if (scan_negative_address(&arguments->text, &value)) {
        return value;
    }
    return untagged(number(arguments, "the address is not a 64-bit number"));
}

static uint64_t page_address(struct arguments *arguments)
{
    const uint64_t value = address(arguments);
    arguments->impossible |= !is_aligned(value, TRACE_PAGE);
    return value;
}

static uint64_t length(struct arguments *arguments)
{
    return align_up(bounded(arguments, "the length is not a 64-bit number"), TRACE_PAGE);
}

static bool scan_flag(const char **text, const struct flag_set *set, uint64_t *value)
{
    if (is_digit(**text)) {
        const bool ok = scan_number(text, value);
        if (ok && scan_literal(text, "<<MAP_HUGE_SHIFT")) {
            *value = (*value & LINUX_MAP_HUGE_MASK) << LINUX_MAP_HUGE_SHIFT;
        }
        skip_comment(text);
        return ok;
    }
    if (!scan_literal(text, set->prefix)) {
        return false;
    }
    for (const struct flag *flag = set->flags; flag->name; flag++) {
        const char *end = *text;
        if (scan_literal(&end, flag->name) && !is_name_character(*end)) {
            *text = end;
            *value = flag->value;
            return true;
        }
    }
    *value = 0;
    *text += set->open_ended ? name_length(*text) : 0;
    return set->open_ended;
}

static uint64_t flags(struct arguments *arguments, const struct flag_set *set)
{
    uint64_t all = 0;
    do {
        uint64_t value = 0;
        if (!scan_flag(&arguments->text, set, &value)) {
            complain(arguments, set->problem);
        }
        all |= value;
    } while (scan_literal(&arguments->text, "|"));
    return all;
}

/*
 * Reads a file descriptor, and returns false for the -1 of an anonymous mapping. Under strace -y
 * the file's path follows in <>, and is skipped.
 */
static bool descriptor(struct arguments *arguments, uint32_t *file)
{
    const bool negative = scan_literal(&arguments->text, "-");
    const uint64_t value = number(arguments, "the file descriptor is not a number");
    if (*arguments->text == '<') {
        /* strace escapes a '>' in a path, but -yy nests <>, so look for the one that ends it. */
        const char *end = strchr(arguments->text, '>');
        for (; end && strchr(",)( ", end[1]) == NULL; end = strchr(end + 1, '>')) {
        }
        arguments->text = end ? end + 1 : "";
        scan_literal(&arguments->text, "(deleted)");
    }
    *file = value & INT32_MAX;
    return !negative && value <= INT32_MAX;
}

static void read_range(struct arguments *arguments, struct call *call)
{
    call->address = page_address(arguments);
    comma(arguments);
    call->length = length(arguments);
}

static void read_mmap(struct arguments *arguments, struct call *call)
{
    call->address = address(arguments);
    comma(arguments);
    call->length = length(arguments);
    comma(arguments);
    call->content.prot = flags(arguments, &protections) & VMSIM_PROT_ALL;
    comma(arguments);
    const uint64_t bits = flags(arguments, &map_flags);
    comma(arguments);
    const bool has_file = descriptor(arguments, &call->content.file);
    comma(arguments);
    /* Devices use huge offsets as cookies. Only the low part matters for merging and alignment. */
    call->content.offset = number(arguments, "the offset is not a 64-bit number") % TRACE_LIMIT;
    apply_map_flags(call, bits, has_file);
    arguments->impossible |=
        call->length == 0 || !(bits & (LINUX_MAP_SHARED | LINUX_MAP_PRIVATE | LINUX_MAP_DROPPABLE));
}

/*
 * qemu and old versions of strace show the offset in pages, as the kernel gets it, and newer
 * versions show bytes. An offset that is not a multiple of the page size must be in pages.
 */
static void read_mmap2(struct arguments *arguments, struct call *call)
{
    read_mmap(arguments, call);
    if (!is_aligned(call->content.offset, TRACE_PAGE)) {
        call->content.offset = (call->content.offset & UINT32_MAX) * TRACE_PAGE;
    }
}

static void read_mprotect(struct arguments *arguments, struct call *call)
{
    read_range(arguments, call);
    comma(arguments);
    call->content.prot = flags(arguments, &protections) & VMSIM_PROT_ALL;
}

static void read_mremap(struct arguments *arguments, struct call *call)
{
    read_range(arguments, call);
    comma(arguments);
    call->new_length = length(arguments);
    comma(arguments);
    apply_remap_flags(call, flags(arguments, &remap_flags));
    arguments->impossible |= call->new_length == 0;
}

static void read_madvise(struct arguments *arguments, struct call *call)
{
    read_range(arguments, call);
    comma(arguments);
    apply_advice(call, flags(arguments, &advice));
}

static void read_address(struct arguments *arguments, struct call *call)
{
    call->address = address(arguments);
}

static void read_shmat(struct arguments *arguments, struct call *call)
{
    arguments->impossible |= scan_literal(&arguments->text, "-");
    call->segment = bounded(arguments, "the segment id is not a number");
    comma(arguments);
    call->address = address(arguments);
    comma(arguments);
    apply_attach_flags(call, flags(arguments, &attach_flags));
}

static void read_shmget(struct arguments *arguments, struct call *call)
{
    arguments->text += strcspn(arguments->text, ",");
    comma(arguments);
    call->length = length(arguments);
}

static void read_close(struct arguments *arguments, struct call *call)
{
    descriptor(arguments, &call->content.file);
}

static void read_vfork(struct arguments *arguments, struct call *call)
{
    (void)arguments;
    call->flags |= CALL_SHARES_SPACE;
}

/*
 * The position of the flags differs between architectures, so they are found by their label. If
 * there is no label, they are the first argument.
 */
static void read_clone(struct arguments *arguments, struct call *call)
{
    const char *numeric = strstr(arguments->text, "flags=");
    uint64_t bits = 0;
    numeric = numeric ? numeric + strlen("flags=") : arguments->text;
    scan_number(&numeric, &bits);
    bits |= strstr(arguments->text, "CLONE_VM") ? LINUX_CLONE_VM : 0;
    bits |= strstr(arguments->text, "CLONE_THREAD") ? LINUX_CLONE_THREAD : 0;
    apply_clone_flags(call, bits);
}

static void read_clone3(struct arguments *arguments, struct call *call)
{
    if (is_digit(*arguments->text)) {
        complain(arguments, "the flags are not shown; record without -e raw or -e verbose");
    }
    read_clone(arguments, call);
}

static void read_exit_group(struct arguments *arguments, struct call *call)
{
    (void)arguments;
    call->flags |= CALL_ENDS_GROUP;
}

#define NAME(text) text, sizeof(text) - 1

/*
 * The calls on descriptors must come last, because syscall_find_ending stops at the first of them.
 */
static const struct syscall syscalls[] = {
    {NAME("mmap"), read_mmap, CALL_MMAP, false},
    {NAME("munmap"), read_range, CALL_MUNMAP, false},
    {NAME("mprotect"), read_mprotect, CALL_MPROTECT, false},
    {NAME("madvise"), read_madvise, CALL_MADVISE, false},
    {NAME("brk"), read_address, CALL_BRK, false},
    {NAME("mremap"), read_mremap, CALL_MREMAP, false},
    {NAME("mmap2"), read_mmap2, CALL_MMAP, false},
    {NAME("old_mmap"), read_mmap, CALL_MMAP, false},
    {NAME("pkey_mprotect"), read_mprotect, CALL_MPROTECT, false},
    {NAME("shmat"), read_shmat, CALL_SHMAT, false},
    {NAME("shmdt"), read_address, CALL_SHMDT, false},
    {NAME("shmget"), read_shmget, CALL_SHMGET, false},
    {NAME("clone"), read_clone, CALL_CLONE, false},
    {NAME("clone3"), read_clone3, CALL_CLONE, false},
    {NAME("fork"), NULL, CALL_CLONE, false},
    {NAME("vfork"), read_vfork, CALL_CLONE, false},
    {NAME("execve"), NULL, CALL_EXEC, false},
    {NAME("execveat"), NULL, CALL_EXEC, false},
    {NAME("exit"), NULL, CALL_EXIT, false},
    {NAME("_exit"), NULL, CALL_EXIT, false},
    {NAME("exit_group"), read_exit_group, CALL_EXIT, false},
    {NAME("close"), read_close, CALL_CLOSE, false},
    {NAME("open"), NULL, CALL_CLOSE, true},
    {NAME("openat"), NULL, CALL_CLOSE, true},
    {NAME("memfd_create"), NULL, CALL_CLOSE, true},
};

enum { SHORTEST_NAME = sizeof "brk" - 1, TAIL_HASHES = 512 };

/*
 * Most calls in a full log do not matter. A hash of the last three letters of the name rules them
 * out without a search of the table.
 */
static bool known_tails[TAIL_HASHES];

static size_t hash_tail(const char *text, size_t length_of_text)
{
    const char *end = text + length_of_text;
    return (size_t)((end[-3] * 41 + end[-2]) * 41 + end[-1]) % TAIL_HASHES;
}

/*
 * The table is filled as the library loads, and only read after that, so threads can share it. The
 * priority puts this ahead of a statically linked program's own constructors.
 */
__attribute__((constructor(101))) static void fill_known_tails(void)
{
    for (size_t i = 0; i < COUNT_OF(syscalls); i++) {
        known_tails[hash_tail(syscalls[i].name, syscalls[i].name_length)] = true;
    }
}

static bool has_known_tail(const char *text, size_t length_of_text)
{
    return length_of_text >= SHORTEST_NAME && known_tails[hash_tail(text, length_of_text)];
}

const struct syscall *syscall_find(const char *name, size_t length_of_name)
{
    if (!has_known_tail(name, length_of_name)) {
        return NULL;
    }
    for (size_t i = 0; i < COUNT_OF(syscalls); i++) {
        if (syscalls[i].name_length == length_of_name &&
            memcmp(syscalls[i].name, name, length_of_name) == 0) {
            return &syscalls[i];
        }
    }
    return NULL;
}

const struct syscall *syscall_find_ending(const char *text, size_t length_of_text)
{
    if (!has_known_tail(text, length_of_text)) {
        return NULL;
    }
    const char *end = text + length_of_text;
    const struct syscall *found = NULL;
    for (const struct syscall *syscall = syscalls; syscall->kind != CALL_CLOSE; syscall++) {
        const size_t size = syscall->name_length;
        if (size <= length_of_text && memcmp(syscall->name, end - size, size) == 0 &&
            (!found || size > found->name_length)) {
            found = syscall;
        }
    }
    const char *start = found ? end - found->name_length : text;
    return start > text && start[-1] == '_' ? NULL : found;
}

struct arguments syscall_read(const struct syscall *syscall, const char *text, struct call *call)
{
    struct arguments arguments = {.text = text};
    if (syscall->read) {
        syscall->read(&arguments, call);
    }
    skip_spaces(&arguments.text);
    if (is_memory_call(syscall->kind) && strchr("),<", *arguments.text) == NULL) {
        complain(&arguments, STRAY_CHARACTERS);
    }
    return arguments;
}
