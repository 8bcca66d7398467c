#include "trace/strace/embedded_call.h"

#include "trace/strace/arguments.h"
#include "trace/strace/line_ending.h"
#include "trace/strace/tokens.h"

/* Under -N the argument's name comes first. */
static bool starts_with_number(const char *text)
{
    text += text[name_length(text)] == '=' ? name_length(text) + 1 : 0;
    return is_digit(*text) || scan_literal(&text, "NULL");
}

/*
 * Returns the start of the pid that goes with the call at `name`, or `name` if there is none.
 * strace writes "[pid 12] " and perhaps a time before the name, and qemu writes "12 ".
 */
static const char *start_with_pid(const char *text, const char *name)
{
    const char *start = name;
    if (start > text && start[-1] == ' ') {
        for (start--; start > text && is_digit(start[-1]); start--) {
        }
        if (start > text && start[-1] == ')') {
            return start;
        }
    }
    start = memmem(text, (size_t)(name - text), "[pid ", strlen("[pid "));
    return start ? start : name;
}

/*
 * A memory call counts even if it is damaged, so that it is reported. The others have names that
 * are common in ordinary text, and count only on a line that ends as a call does.
 */
const char *find_embedded_call(const char *text, bool has_strings)
{
    const char *outside = text;
    bool may_be_any_call = true;
    for (const char *open = strchr(text, '('); open; open = strchr(open + 1, '(')) {
        const struct syscall *syscall = syscall_find_ending(text, (size_t)(open - text));
        if (!syscall) {
            continue;
        }
        outside = has_strings ? skip_strings(outside, open) : open;
        if (outside != open) {
            continue;
        }
        const bool memory = is_memory_call(syscall->kind);
        may_be_any_call = may_be_any_call && (memory || line_has_ending(open));
        if (memory ? starts_with_number(open + 1) : may_be_any_call) {
            return start_with_pid(text, open - syscall->name_length);
        }
    }
    return NULL;
}
