#include "sim/trace/lackey.h"

#include "sim/trace/strace/arguments.h"
#include "sim/trace/strace/scan.h"

/* No instruction moves more at once. */
enum { LARGEST_ACCESS = 1 << 16 };

/* A call's result may come on a later line: after a blocking call, or a warning of Valgrind's. */
struct waiting {
    const struct syscall *syscall; /* null if none is */
    struct call call;
};

/* A modify is a load and a store of the same bytes, which the TLB sees as one. */
static vmsim_prot_t scan_access_kind(const char **text)
{
    const char *at = *text;
    skip_spaces(&at);
    if (*at == '\0' || !strchr("ILSM", *at) || at[1] != ' ') {
        return VMSIM_PROT_NONE;
    }
    *text = at + 1;
    skip_spaces(text);
    if (*at == 'I') {
        return VMSIM_PROT_EXECUTE;
    }
    return *at == 'L' ? VMSIM_PROT_READ : VMSIM_PROT_WRITE;
}

static bool scan_access(const char *text, struct call *call)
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
                    *success != ')' || call->result > TRACE_LIMIT ||
                    (returns_mapping(call->kind) && !is_aligned(call->result, TRACE_PAGE)))) {
        return sink_damage(sink, line, syscall->name, "the result is not an address");
    }
    if (!success ||
        (call->kind == CALL_BRK && call->address != 0 && call->result != call->address)) {
        sink->summary->failed_calls++;
        return true;
    }
    return sink_call(sink, call);
}

/* SYSCALL[7,1](9) sys_mmap ( 0x0, 8192, 3, 34, 4294967295, 0 ) --> [pre-success] Success(0x4835000)
 */
static bool read_syscall(const char *text, uint64_t line, struct waiting *waiting,
                         struct call_sink *sink)
{
    const char *name = strstr(text, ") sys_");
    if (name && scan_literal(&name, ") sys_")) {
        const struct syscall *syscall = syscall_find(name, name_length(name));
        const char *rest = name + name_length(name);
        waiting->syscall = NULL;
        if (syscall && is_memory_call(syscall->kind) && syscall->kind < CALL_SHMAT &&
            scan_literal(&rest, " ( ")) {
            waiting->call = (struct call){.kind = syscall->kind};
            const struct arguments arguments = syscall_read(syscall, rest, &waiting->call);
            if (arguments.problem || (arguments.impossible && !strstr(text, "Failure("))) {
                return sink_damage(sink, line, syscall->name, "the arguments cannot be read");
            }
            waiting->syscall = syscall;
        }
    }
    return read_result(text, line, waiting, sink);
}

bool lackey_read(struct line_reader *lines, struct call_sink *sink)
{
    struct waiting waiting = {0};
    bool ok = true;
    for (const char *text; ok && (text = lines_next(lines));) {
        struct call call = {.kind = CALL_TOUCH,
                            .flags = CALL_IS_ACCESS | CALL_MAPS_ITSELF,
                            .first_line = lines->number,
                            .last_line = lines->number};
        call.content.prot = scan_access_kind(&text);
        if (call.content.prot == VMSIM_PROT_NONE) {
            ok = read_syscall(text, lines->number, &waiting, sink);
        } else if (!scan_access(text, &call)) {
            ok = sink_damage(sink, lines->number, "access", "it is not ADDRESS,SIZE");
        } else if (call.address < TRACE_LIMIT) {
            ok = sink_call(sink, &call);
        }
    }
    return ok;
}
