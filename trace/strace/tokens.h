/* The tokens of a strace line that several parts of the reader must recognise: pids and strings. */
#ifndef TRACE_STRACE_TOKENS_H
#define TRACE_STRACE_TOKENS_H

#include "trace/io/scan.h"

/* Linux's highest pid. A larger number at the start of a line is a time in seconds. */
enum { PID_LIMIT = 1 << 22 };

/*
 * Reads a pid and the space or bracket that ends it. Under strace -Y the command's name follows the
 * pid in <>, and is skipped.
 */
static inline bool scan_pid(const char **text, uint32_t *pid)
{
    const char *at = *text;
    uint64_t value;
    if (!scan_digits(&at, 10, &value) || value > PID_LIMIT) {
        return false;
    }
    if (*at == '<' && strchr(at, '>')) {
        at = strchr(at, '>') + 1;
    }
    if (*at != ' ' && *at != '\t' && *at != ']') {
        return false;
    }
    *text = at + 1;
    *pid = (uint32_t)value;
    return true;
}

/*
 * Skips columns in brackets, and the spaces before them: a call's number (-n), its instruction
 * pointer (-i), a security context (--secontext), and the relative time that follows another time.
 */
static inline void skip_bracketed_columns(const char **text)
{
    for (const char *at = *text;; *text = at) {
        skip_spaces(&at);
        const char closing = scan_literal(&at, "(+") ? ')' : ']';
        if (closing == ']' && !scan_literal(&at, "[")) {
            return;
        }
        skip_spaces(&at);
        while (is_name_character(*at) || (*at != '\0' && strchr(".,:-!?", *at))) {
            at++;
        }
        if (*at++ != closing) {
            return;
        }
    }
}

/*
 * Returns the first position from `goal` on that is outside every "string" and <path>, or the end
 * of the text if one of those is never closed. The search starts from `at`, which must be outside
 * them too.
 */
static inline const char *skip_strings(const char *at, const char *goal)
{
    for (; at < goal; at++) {
        if (*at == '"' || (*at == '<' && at[1] == '/')) {
            const char closing = *at == '"' ? '"' : '>';
            for (at++; *at != closing && *at != '\0'; at++) {
                at += *at == '\\' && at[1] != '\0';
            }
            if (*at == '\0') {
                return at;
            }
        }
    }
    return at;
}

#endif
