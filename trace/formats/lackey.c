#include "trace/formats/lackey.h"

#include "trace/events/guesses.h"
#include "trace/events/linux_calls.h"
#include "trace/io/scan.h"
#include "trace/strace/arguments.h"

/* No instruction accesses more bytes at once, so a larger size means that the line is damaged. */
enum { LARGEST_ACCESS = 1 << 16 };

/*
 * Calls wait for their results in a table that is indexed by thread number modulo this. Two threads
 * seldom collide, because few are ever inside a memory call at once.
 */
enum { WAITING_SLOTS = 64 };

/*
 * A call whose result is still to come. That is on a later line if the call blocked, or if Valgrind
 * printed a warning in between.
 */
struct waiting {
    const struct syscall *syscall; /* null if no call is waiting here */
    uint64_t thread;
    struct call call;
    bool impossible; /* no call with its arguments could succeed */
};

struct reader {
    struct call_sink *sink;
    uint64_t process; /* the first pid that the log showed */
    bool is_mixed;    /* a second pid has been seen, and warned of */
    uint64_t thread;  /* the thread of the last SYSCALL line */
    struct waiting waiting[WAITING_SLOTS];
    struct tally kernel_accesses;
    struct tally foreign_lines;
};

/*
 * Reads the letter that starts an access: I for an instruction fetch, L for a load, S for a store,
 * or M for a load and a store of the same bytes, which the TLB sees as one write. Returns
 * VMSIM_PROT_NONE for any other line.
 */
static inline vmsim_prot_t scan_access_kind(const char **text)
{
    static const uint8_t kinds[UINT8_MAX + 1] = {['I'] = VMSIM_PROT_EXECUTE,
                                                 ['L'] = VMSIM_PROT_READ,
                                                 ['S'] = VMSIM_PROT_WRITE,
                                                 ['M'] = VMSIM_PROT_WRITE};
    const char *at = *text;
    skip_spaces(&at);
    const vmsim_prot_t kind = kinds[(unsigned char)*at];
    if (kind == VMSIM_PROT_NONE || at[1] != ' ') {
        return VMSIM_PROT_NONE;
    }
    *text = at + 2;
    skip_spaces(text);
    return kind;
}

static inline bool scan_access(const char *text, struct call *call)
{
    return scan_digits(&text, 16, &call->address) && scan_literal(&text, ",") &&
           scan_digits(&text, 10, &call->length) && *text == '\0' && call->length > 0 &&
           call->length <= LARGEST_ACCESS;
}

bool lackey_knows(const char *line)
{
    return (line[0] == '=' && strstr(line, "== Lackey")) || scan_literal(&line, "SYSCALL[") ||
           (scan_access_kind(&line) && scan_access(line, &(struct call){0}));
}

static uint64_t error_in(const char *text)
{
    uint64_t error;
    text = strstr(text, "Failure(");
    return text && scan_literal(&text, "Failure(") && scan_number(&text, &error) ? error : 0;
}

/* Completes the waiting call if the text has its result, and otherwise leaves it waiting. */
static bool read_result(const char *text, uint64_t line, struct waiting *waiting,
                        struct call_sink *sink)
{
    const struct syscall *syscall = waiting->syscall;
    const char *success = strstr(text, "Success(");
    if (!syscall || (!success && !strstr(text, "Failure("))) {
        return true;
    }
    struct call *call = &waiting->call;
    waiting->syscall = NULL;
    call->first_line = call->last_line = line;
    if (success && (!scan_literal(&success, "Success(") || !scan_number(&success, &call->result) ||
                    *success != ')')) {
        return sink_damage(sink, line, syscall->name, "the result is not a number");
    }
    if (!success || is_refused_brk(call, call->result)) {
        return sink_failure(sink, call, success ? LINUX_ENOMEM : error_in(text));
    }
    if (syscall->opens_file) {
        call->content.file = call->result & INT32_MAX;
    }
    const char *problem = waiting->impossible ? IMPOSSIBLE_SUCCESS : call_result_problem(call);
    return problem ? sink_damage(sink, line, syscall->name, problem) : sink_call(sink, call);
}

/* Reports a waiting call, if there is one, as damaged: its result will never come. */
static bool abandon(struct waiting *waiting, struct call_sink *sink)
{
    const struct syscall *syscall = waiting->syscall;
    waiting->syscall = NULL;
    return !syscall || !is_memory_call(waiting->call.kind) ||
           sink_damage(sink, waiting->call.first_line, syscall->name, "there is no result");
}

/*
 * Reads a call's name and arguments, and leaves it waiting for its result. `text` follows "sys_".
 */
static bool start_syscall(struct reader *reader, const char *text, uint64_t line)
{
    struct waiting *waiting = &reader->waiting[reader->thread % WAITING_SLOTS];
    const struct syscall *syscall = syscall_find(text, name_length(text));
    const bool matters = syscall && (syscall->kind <= CALL_SHMGET || syscall->kind >= CALL_SETTING);
    if ((matters || waiting->thread == reader->thread) && !abandon(waiting, reader->sink)) {
        return false;
    }
    if (!matters) {
        return true;
    }
    const char *rest = text + name_length(text);
    scan_literal(&rest, " ( ");
    struct call call = {.kind = syscall->kind, .first_line = line};
    struct arguments arguments;
    syscall_read(syscall, rest, &call, &arguments);
    if (arguments.irrelevant || arguments.lacks_limit ||
        (arguments.problem && !is_memory_call(call.kind))) {
        return true;
    }
    if (arguments.problem) {
        return sink_damage(reader->sink, line, syscall->name, "the arguments cannot be read");
    }
    *waiting = (struct waiting){syscall, reader->thread, call, arguments.impossible};
    return true;
}

/*
 * Warns once if the log has several processes. An access has no pid, so they cannot be separated.
 */
static void note_process(struct reader *reader, uint64_t process, uint64_t line)
{
    reader->process = reader->process ? reader->process : process;
    if (process != reader->process && !reader->is_mixed) {
        reader->is_mixed = true;
        note(reader->sink->notes, VMSIM_LEVEL_WARNING, line,
             "several processes are replayed as one; record with --log-file=NAME.%%p to keep them "
             "apart");
    }
}

/*
 * Reads a line that is not an access. A system call looks like this, with its pid and thread first:
 *
 *     SYSCALL[7,1](9) sys_mmap ( 0x0, 8192, 3, 34, ... ) --> [pre-success] Success(0x4835000)
 */
__attribute__((noinline)) static bool read_syscall(struct reader *reader, const char *text,
                                                   uint64_t line)
{
    const char *at = strstr(text, "SYSCALL[");
    uint64_t process;
    if (at && scan_literal(&at, "SYSCALL[") && scan_digits(&at, 10, &process) &&
        scan_literal(&at, ",")) {
        note_process(reader, process, line);
        scan_digits(&at, 10, &reader->thread);
    }
    at = strstr(text, ") sys_");
    if (at && !start_syscall(reader, at + strlen(") sys_"), line)) {
        return false;
    }
    struct waiting *waiting = &reader->waiting[reader->thread % WAITING_SLOTS];
    return waiting->thread != reader->thread || read_result(text, line, waiting, reader->sink);
}

/* Valgrind marks its remarks with its pid. SB is a superblock, and an arrow a call's result. */
static bool is_valgrinds(const char *text)
{
    skip_spaces(&text);
    const bool is_marked =
        scan_literal(&text, "==") || scan_literal(&text, "--") || scan_literal(&text, "**");
    return is_marked || *text == '\0' || scan_literal(&text, "SB ") || strstr(text, "SYSCALL[") ||
           strstr(text, "--> ");
}

__attribute__((flatten)) bool lackey_read(struct line_reader *lines, struct call_sink *sink)
{
    struct reader reader = {.sink = sink};
    bool ok = true;
    bool begun = false;
    struct call call = {.kind = CALL_TOUCH, .flags = CALL_IS_ACCESS | CALL_MAPS_ITSELF};
    for (const char *text; ok && (text = lines_next(lines));) {
        begun = begun || lackey_knows(text);
        call.first_line = call.last_line = lines->number;
        call.content.prot = scan_access_kind(&text);
        if (call.content.prot == VMSIM_PROT_NONE) {
            if (!is_valgrinds(text)) {
                tally_line(&reader.foreign_lines, lines->number);
            }
            ok = read_syscall(&reader, text, lines->number);
        } else if (!scan_access(text, &call)) {
            const bool is_title = !begun && !starts_with_address(text);
            ok = is_title || sink_damage(sink, lines->number, "access", "it is not ADDRESS,SIZE");
        } else if (call.address < TRACE_LIMIT) {
            ok = sink_call(sink, &call);
        } else {
            tally_line(&reader.kernel_accesses, lines->number);
        }
    }
    for (size_t i = 0; ok && i < WAITING_SLOTS; i++) {
        ok = abandon(&reader.waiting[i], sink);
    }
    note_tally(sink->notes, reader.kernel_accesses,
               "access(es) lie above user space, and are left out");
    note_tally(sink->notes, reader.foreign_lines,
               "line(s) are not lackey's output, and are ignored");
    return ok;
}
