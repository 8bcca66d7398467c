#include "trace/strace/arguments.h"

#include "trace/events/linux_calls.h"
#include "trace/strace/flag_sets.h"
#include "trace/strace/tokens.h"

#define STRAY_CHARACTERS "an argument has stray characters after it"

/* Keeps the first problem, and empties the text so that the later steps read nothing. */
__attribute__((noinline)) static void complain(struct arguments *arguments, const char *problem)
{
    if (!arguments->problem) {
        const bool ended = *arguments->text == '\0' || *arguments->text == ')';
        arguments->problem = ended ? "an argument is missing" : problem;
        arguments->text = "";
    }
}

/* With -X verbose, and for bits that it cannot name, strace adds a comment. */
static inline void skip_comment(const char **text)
{
    if (**text == ' ' && (*text)[1] == '/' && (*text)[2] == '*' && strstr(*text, "*/")) {
        *text = strstr(*text, "*/") + 2;
    }
}

/* With -N each argument has its name before it. A value never starts with a small letter. */
static inline void skip_label(const char **text)
{
    if (**text >= 'a' && (*text)[name_length(*text)] == '=') {
        *text += name_length(*text) + 1;
    }
}

/* Mostly one space follows the comma, and then a value with no label. */
static void comma(struct arguments *arguments)
{
    const char *text = arguments->text;
    if (text[0] == ',' && text[1] == ' ' && text[2] > ' ' && text[2] < 'a') {
        arguments->text = text + 2;
        return;
    }
    skip_spaces(&text);
    if (!scan_literal(&text, ",")) {
        arguments->text = text;
        complain(arguments, STRAY_CHARACTERS);
        return;
    }
    skip_spaces(&text);
    skip_label(&text);
    arguments->text = text;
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

static inline bool starts_with(const char *text, const char *end, const char *name, size_t size)
{
    return size <= (size_t)(end - text) && same_bytes(text, name, size);
}

/* `end` is the end of the text, which shows how many bytes may be compared at once. */
static bool scan_flag(const char **text, const char *end, const struct flag_set *set,
                      uint64_t *value)
{
    if (is_digit(**text)) {
        const bool ok = scan_number(text, value);
        if (ok && scan_literal(text, "<<MAP_HUGE_SHIFT")) {
            *value = (*value & LINUX_MAP_HUGE_MASK) << LINUX_MAP_HUGE_SHIFT;
        }
        skip_comment(text);
        return ok;
    }
    if (!starts_with(*text, end, set->prefix, set->prefix_length)) {
        return false;
    }
    const char *const name = *text + set->prefix_length;
    for (const struct flag *flag = set->flags; flag->name; flag++) {
        if (*name == *flag->name && starts_with(name, end, flag->name, flag->name_length) &&
            !is_name_character(name[flag->name_length])) {
            *text = name + flag->name_length;
            *value = flag->value;
            return true;
        }
    }
    *value = set->other;
    *text = name + (set->open_ended ? name_length(name) : 0);
    return set->open_ended;
}

static uint64_t flags(struct arguments *arguments, const struct flag_set *set)
{
    const char *const end = strchr(arguments->text, '\0');
    uint64_t all = 0;
    do {
        uint64_t value = 0;
        if (!scan_flag(&arguments->text, end, set, &value)) {
            complain(arguments, set->problem);
        }
        all |= value;
    } while (scan_literal(&arguments->text, "|"));
    return all;
}

/* Returns CONTENT_SHMEM if the text starts with the path of a file that lies in memory, or 0. */
static uint32_t flags_for_path(const char *path)
{
    return scan_literal(&path, "/dev/shm/") || scan_literal(&path, "/memfd:") ? CONTENT_SHMEM : 0;
}

/*
 * Reads a file descriptor, and returns false for the -1 of an anonymous mapping. Under strace -y
 * the file's path follows in <>, and under --secontext its context in [].
 */
static bool descriptor(struct arguments *arguments, struct content *content)
{
    const bool negative = scan_literal(&arguments->text, "-");
    const uint64_t value = number(arguments, "the file descriptor is not a number");
    if (*arguments->text == '<') {
        content->flags = flags_for_path(arguments->text + 1);
        /* strace escapes a '>' in a path, but -yy nests <>, so look for the one that ends it. */
        const char *end = strchr(arguments->text, '>');
        for (; end && strchr(",)( ", end[1]) == NULL; end = strchr(end + 1, '>')) {
        }
        arguments->text = end ? end + 1 : "";
        scan_literal(&arguments->text, "(deleted)");
    }
    if (*arguments->text == ' ') {
        skip_bracketed_columns(&arguments->text);
    }
    content->file = value & INT32_MAX;
    return !negative && value <= INT32_MAX;
}

/* Most memory calls are read by one of the next two, so each has all its steps inlined. */
__attribute__((flatten)) static void read_range(struct arguments *arguments, struct call *call)
{
    call->address = page_address(arguments);
    comma(arguments);
    call->length = length(arguments);
}

__attribute__((flatten)) static void read_mmap(struct arguments *arguments, struct call *call)
{
    call->address = address(arguments);
    comma(arguments);
    call->length = length(arguments);
    comma(arguments);
    call->content.prot = flags(arguments, &strace_protections) & VMSIM_PROT_ALL;
    comma(arguments);
    const uint64_t bits = flags(arguments, &strace_map_flags);
    comma(arguments);
    const bool has_file = descriptor(arguments, &call->content);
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

/* Such a stack is private, joins no neighbour, and never replaces what is at its address. */
static void read_map_shadow_stack(struct arguments *arguments, struct call *call)
{
    read_range(arguments, call);
    call->content.prot = VMSIM_PROT_READ | VMSIM_PROT_WRITE;
    const uint64_t placing = call->address != 0 ? LINUX_MAP_FIXED_NOREPLACE : 0;
    apply_map_flags(call, LINUX_MAP_PRIVATE | LINUX_MAP_ANONYMOUS | placing, false);
    call->content.flags |= CONTENT_SPECIAL;
    arguments->impossible |= call->length == 0;
}

bool scan_ring_address(const char *text, uint64_t *ring)
{
    text = strchr(text, '[');
    return text && scan_literal(&text, "[") && scan_number(&text, ring);
}

/*
 * Linux doubles the number of events, and adds two more and a header of the same size. It first
 * raises the number to four for each processor, but a log does not say how many of those there
 * were.
 */
static void read_io_setup(struct arguments *arguments, struct call *call)
{
    enum { EVENT_BYTES = 32 };
    const uint64_t events = number(arguments, "the number of events is not a number") & UINT32_MAX;
    call->length = align_up((2 * events + 3) * EVENT_BYTES, TRACE_PAGE);
    call->content.prot = VMSIM_PROT_READ | VMSIM_PROT_WRITE;
    apply_map_flags(call, LINUX_MAP_SHARED | LINUX_MAP_ANONYMOUS, false);
    call->content.flags |= CONTENT_SPECIAL;
    arguments->maps_ring = true;
    arguments->lacks_limit = !scan_ring_address(arguments->text, &call->address);
}

static void read_mprotect(struct arguments *arguments, struct call *call)
{
    read_range(arguments, call);
    comma(arguments);
    apply_protection(call, flags(arguments, &strace_protections));
}

static void read_mremap(struct arguments *arguments, struct call *call)
{
    read_range(arguments, call);
    comma(arguments);
    call->new_length = length(arguments);
    comma(arguments);
    apply_remap_flags(call, flags(arguments, &strace_remap_flags));
    arguments->impossible |= call->new_length == 0;
}

static void read_madvise(struct arguments *arguments, struct call *call)
{
    read_range(arguments, call);
    comma(arguments);
    apply_advice(call, flags(arguments, &strace_advice));
}

static void read_munlock(struct arguments *arguments, struct call *call)
{
    const uint64_t start = address(arguments);
    comma(arguments);
    apply_lock_range(call, start, bounded(arguments, "the length is not a 64-bit number"));
    call->content.advice = ADVICE_UNLOCK;
}

static void read_mlock(struct arguments *arguments, struct call *call)
{
    read_munlock(arguments, call);
    apply_lock_flags(call, 0);
}

static void read_mlock2(struct arguments *arguments, struct call *call)
{
    read_munlock(arguments, call);
    comma(arguments);
    apply_lock_flags(call, flags(arguments, &strace_lock_flags));
}

static void read_mlockall(struct arguments *arguments, struct call *call)
{
    apply_lock_all_flags(call, flags(arguments, &strace_lock_all_flags));
}

static void read_munlockall(struct arguments *arguments, struct call *call)
{
    (void)arguments;
    apply_lock_all_flags(call, 0);
}

static void read_mseal(struct arguments *arguments, struct call *call)
{
    read_range(arguments, call);
    call->content.advice = ADVICE_SEAL;
}

/* If the log shows only where the name lies, that address stands for it. */
static void read_name(struct arguments *arguments, struct call *call)
{
    const char *const start = arguments->text;
    if (*start == '"') {
        arguments->text = skip_strings(start, start + 1);
        scan_literal(&arguments->text, "...");
    } else if (number(arguments, "the name is neither a string nor an address") == 0) {
        return;
    }
    apply_name(call, start, (size_t)(arguments->text - start));
}

static bool next_is(struct arguments *arguments, const struct flag_set *set, uint64_t wanted)
{
    uint64_t value;
    return scan_flag(&arguments->text, strchr(arguments->text, '\0'), set, &value) &&
           value == wanted;
}

static void read_prctl(struct arguments *arguments, struct call *call)
{
    arguments->irrelevant = !next_is(arguments, &strace_prctl_options, LINUX_PR_SET_VMA);
    if (arguments->irrelevant) {
        return;
    }
    comma(arguments);
    arguments->irrelevant = !next_is(arguments, &strace_prctl_options, LINUX_PR_SET_VMA_ANON_NAME);
    if (arguments->irrelevant) {
        return;
    }
    call->kind = CALL_MADVISE;
    call->content.advice = ADVICE_NAME;
    comma(arguments);
    read_range(arguments, call);
    comma(arguments);
    read_name(arguments, call);
}

/* strace writes a multiple of 1024 as a product, and 32-bit programs have a 32-bit infinity. */
bool scan_limit(const char *text, uint64_t *limit)
{
    text = strstr(text, "rlim_cur=");
    if (!text) {
        return false;
    }
    text += strlen("rlim_cur=");
    if (scan_literal(&text, "RLIM") || scan_literal(&text, "-1")) {
        *limit = UINT64_MAX;
        return true;
    }
    if (!scan_number(&text, limit) ||
        (scan_literal(&text, "*1024") && !checked_multiply(*limit, KIB, limit))) {
        return false;
    }
    *limit = *limit == UINT32_MAX ? UINT64_MAX : *limit;
    return true;
}

static void read_rlimit(struct arguments *arguments, struct call *call)
{
    uint64_t resource;
    arguments->irrelevant =
        !scan_flag(&arguments->text, strchr(arguments->text, '\0'), &strace_resources, &resource) ||
        !apply_resource(call, resource);
    /* A new limit that is shown only by its address would leave the old one to be found. */
    if (*arguments->text == ',') {
        comma(arguments);
        arguments->irrelevant |= scan_literal(&arguments->text, "0x");
    }
    arguments->lacks_limit = !scan_limit(arguments->text, &call->setting.value);
}

static void read_prlimit(struct arguments *arguments, struct call *call)
{
    uint64_t pid;
    arguments->irrelevant = !scan_number(&arguments->text, &pid) || (pid != 0 && pid != call->pid);
    if (!arguments->irrelevant) {
        arguments->text += strcspn(arguments->text, ",");
        comma(arguments);
        read_rlimit(arguments, call);
    }
}

static void read_personality(struct arguments *arguments, struct call *call)
{
    arguments->irrelevant =
        *arguments->text == '-' || !apply_personality(call, flags(arguments, &strace_personas));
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
    apply_attach_flags(call, flags(arguments, &strace_attach_flags));
}

static void read_shmget(struct arguments *arguments, struct call *call)
{
    arguments->text += strcspn(arguments->text, ",");
    comma(arguments);
    call->length = length(arguments);
}

static void read_close(struct arguments *arguments, struct call *call)
{
    descriptor(arguments, &call->content);
    call->content.flags = 0;
}

/* strace and qemu put the path in quotes, and Valgrind puts it in brackets. */
static void read_open(struct arguments *arguments, struct call *call)
{
    const char *path = strpbrk(arguments->text, "\"(");
    call->content.flags = path ? flags_for_path(path + 1) : 0;
}

static void read_memfd_create(struct arguments *arguments, struct call *call)
{
    (void)arguments;
    call->content.flags = CONTENT_SHMEM;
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

/*
 * syscall_find_ending stops at the first call on a descriptor. Those that follow it are too common
 * in a program's own output, or matter too little, to be looked for within other text.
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
    {NAME("mlock"), read_mlock, CALL_MADVISE, false},
    {NAME("mlock2"), read_mlock2, CALL_MADVISE, false},
    {NAME("munlock"), read_munlock, CALL_MADVISE, false},
    {NAME("mseal"), read_mseal, CALL_MADVISE, false},
    {NAME("syscall_0x1ce"), read_mseal, CALL_MADVISE, false}, /* as an older strace has it */
    {NAME("map_shadow_stack"), read_map_shadow_stack, CALL_MMAP, false},
    {NAME("syscall_0x1c5"), read_map_shadow_stack, CALL_MMAP, false},
    {NAME("io_setup"), read_io_setup, CALL_MMAP, false},
    {NAME("io_destroy"), read_address, CALL_SHMDT, false},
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
    {NAME("open"), read_open, CALL_CLOSE, true},
    {NAME("openat"), read_open, CALL_CLOSE, true},
    {NAME("openat2"), read_open, CALL_CLOSE, true},
    {NAME("memfd_create"), read_memfd_create, CALL_CLOSE, true},
    {NAME("prctl"), read_prctl, CALL_SETTING, false},
    {NAME("mlockall"), read_mlockall, CALL_SETTING, false},
    {NAME("munlockall"), read_munlockall, CALL_SETTING, false},
    {NAME("prlimit64"), read_prlimit, CALL_SETTING, false},
    {NAME("setrlimit"), read_rlimit, CALL_SETTING, false},
    {NAME("getrlimit"), read_rlimit, CALL_SETTING, false},
    {NAME("ugetrlimit"), read_rlimit, CALL_SETTING, false},
    {NAME("personality"), read_personality, CALL_SETTING, false},
};

enum { SHORTEST_NAME = sizeof "brk" - 1, TAIL_HASHES = 512 };

/*
 * Most calls in a full log do not matter. A hash of the last three letters of the name rules them
 * out without a search of the table. For the others it gives the first entry to try, plus 1.
 */
static uint8_t known_tails[TAIL_HASHES];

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
    for (uint8_t i = COUNT_OF(syscalls); i > 0; i--) {
        known_tails[hash_tail(syscalls[i - 1].name, syscalls[i - 1].name_length)] = i;
    }
}

static bool has_known_tail(const char *text, size_t length_of_text)
{
    return length_of_text >= SHORTEST_NAME && known_tails[hash_tail(text, length_of_text)] != 0;
}

const struct syscall *syscall_find(const char *name, size_t length_of_name)
{
    if (!has_known_tail(name, length_of_name)) {
        return NULL;
    }
    for (size_t i = known_tails[hash_tail(name, length_of_name)] - 1u; i < COUNT_OF(syscalls);
         i++) {
        if (syscalls[i].name_length == length_of_name &&
            same_bytes(syscalls[i].name, name, length_of_name)) {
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
        if (size <= length_of_text && same_bytes(syscall->name, end - size, size) &&
            (!found || size > found->name_length)) {
            found = syscall;
        }
    }
    const char *start = found ? end - found->name_length : text;
    return start > text && start[-1] == '_' ? NULL : found;
}

void syscall_read(const struct syscall *syscall, const char *text, struct call *call,
                  struct arguments *arguments)
{
    *arguments = (struct arguments){.text = text};
    if (syscall->read) {
        skip_label(&arguments->text);
        syscall->read(arguments, call);
    }
    skip_spaces(&arguments->text);
    const char next = *arguments->text;
    if (is_memory_call(call->kind) && next != ')' && next != ',' && next != '<' && next != '\0') {
        complain(arguments, STRAY_CHARACTERS);
    }
}
