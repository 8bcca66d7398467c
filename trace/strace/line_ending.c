#include "trace/strace/line_ending.h"

#include "trace/events/linux_calls.h"
#include "trace/strace/tokens.h"

/* A system call reports an error by returning one of the last 4095 values. */
#define FIRST_ERROR_VALUE (UINT64_MAX - 4094)

/*
 * Returns what follows the last ") =" from `bracket` on, or null. Only the last can be trusted,
 * because a string among the arguments may hold any text. Counts them all in `*count`.
 */
static const char *find_result(const char *bracket, uint32_t *count)
{
    const char *found = NULL;
    for (const char *at = bracket; at; at = strchr(at, ')')) {
        at++;
        skip_spaces(&at);
        if (scan_literal(&at, "=")) {
            found = at;
            ++*count;
        }
    }
    return found;
}

/* Whether the text starts with "PID NAME(", which is how qemu begins a call. */
static bool starts_another_call(const char *text)
{
    uint32_t pid;
    return is_digit(*text) && scan_pid(&text, &pid) && text[name_length(text)] == '(';
}

/* Reads strace's "-1 ENOMEM", qemu's "-1 errno=12", or a bare "-12". */
static uint64_t error_in(const char *text)
{
    static const struct {
        const char *name;
        uint64_t number;
    } errors[] = {{"ENOMEM", LINUX_ENOMEM}, {"EINVAL", LINUX_EINVAL}, {"EEXIST", LINUX_EEXIST},
                  {"EAGAIN", LINUX_EAGAIN}, {"EACCES", LINUX_EACCES}, {"EPERM", LINUX_EPERM}};
    uint64_t number = 0;
    if (!scan_literal(&text, "-") || !scan_digits(&text, 10, &number)) {
        return 0;
    }
    if (number != 1) {
        return number;
    }
    skip_spaces(&text);
    for (size_t i = 0; i < COUNT_OF(errors); i++) {
        if (scan_literal(&text, errors[i].name)) {
            return strstr(text, "(INJECTED)") ? 0 : errors[i].number;
        }
    }
    return scan_literal(&text, "errno=") && scan_number(&text, &number) ? number : 0;
}

/* Text such as a table's border or a tag may follow the mark, but another call may not. */
static bool is_marked_unfinished(const char *rest)
{
    const char *mark = strstr(rest, "<unfinished ...>");
    return mark && !strchr(mark, '(');
}

/* Reads a result that has no minus sign, though it may still be an error. */
static enum ending read_result(const char *text, uint64_t *result)
{
    if (!scan_number(&text, result)) {
        return *text == '\0' ? ENDING_MISSING : ENDING_GARBLED;
    }
    if (*text == ' ' && digit_value(text[1]) < 16) {
        return ENDING_GARBLED;
    }
    /*
     * A clone inside a pid namespace returns the child's pid there. The child's lines will have the
     * pid that strace sees, which strace adds in a comment.
     */
    uint64_t outer;
    if (scan_literal(&text, " /* ") && scan_number(&text, &outer) &&
        scan_literal(&text, " in strace's PID NS")) {
        *result = outer;
    }
    if (*result >= FIRST_ERROR_VALUE) {
        *result = -*result;
        return ENDING_FAILURE;
    }
    return ENDING_SUCCESS;
}

/* It is kept out of line_ending, so that the usual line does not pay for its registers. */
__attribute__((noinline)) static enum ending search_ending(const char *rest, uint64_t *result)
{
    const size_t length = strlen(rest);
    *result = 0;
    if (ends_with(rest, length, " ...>")) {
        return ends_with(rest, length, "<detached ...>") ? ENDING_FAILURE : ENDING_UNFINISHED;
    }
    const char *bracket = *rest == ')' ? rest : strchr(rest, ')');
    if (bracket && starts_another_call(bracket + 1) && skip_strings(rest, bracket) == bracket) {
        return ENDING_MIXED;
    }
    uint32_t results = 0;
    const char *text = find_result(bracket, &results);
    if (!text) {
        return is_marked_unfinished(rest) ? ENDING_UNFINISHED : ENDING_MISSING;
    }
    if (results > 1 && bracket == rest) {
        return ENDING_DOUBLED;
    }
    skip_spaces(&text);
    if (*text == '?' || (*text == '-' && is_digit(text[1]))) {
        if (scan_negative_address(&text, result)) {
            return ENDING_SUCCESS;
        }
        *result = error_in(text);
        return ENDING_FAILURE;
    }
    return read_result(text, result);
}

/* Most calls end in a bracket, the padding that aligns their results, and a number. */
__attribute__((flatten)) enum ending line_ending(const char *rest, uint64_t *result)
{
    const char *usual = rest;
    if (scan_literal(&usual, ")")) {
        skip_spaces(&usual);
        if (scan_literal(&usual, "= ") && scan_number(&usual, result) && *usual == '\0' &&
            *result < FIRST_ERROR_VALUE) {
            return ENDING_SUCCESS;
        }
    }
    return search_ending(rest, result);
}

bool line_has_ending(const char *rest)
{
    uint64_t result;
    return line_ending(rest, &result) != ENDING_MISSING;
}

bool line_is_complete(const char *text)
{
    const size_t length = strlen(text);
    return length == 0 || line_has_ending(text) || ends_with(text, length, " +++") ||
           ends_with(text, length, " ---") || ends_with(text, length, " total") ||
           (ends_with(text, length, "]") && strstr(text, " [0x")) ||
           (ends_with(text, length, ")") && strstr(text, "exit"));
}
