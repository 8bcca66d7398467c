#include "trace/tracers/values.h"

#include "trace/io/scan.h"

/* ltrace writes a null pointer as nil, and gVisor writes octal as Go does. */
static bool scan_integer(const char **text, uint64_t *value)
{
    const char *at = *text;
    const bool negative = scan_literal(&at, "-");
    uint64_t magnitude = 0;
    if (!scan_literal(&at, "nil") && !scan_literal(&at, "null") &&
        !(scan_literal(&at, "0o") ? scan_digits(&at, 8, &magnitude)
                                  : scan_number(&at, &magnitude))) {
        return false;
    }
    *text = at;
    *value = negative ? -magnitude : magnitude;
    return true;
}

static bool scan_name(const char **text, const struct flag_set *names, uint64_t *value)
{
    scan_literal(text, names->prefix);
    const char *const name = *text;
    const size_t length = name_length(name);
    *text += length;
    for (const struct flag *flag = names->flags; flag->name; flag++) {
        if (flag->name_length == length && same_bytes(flag->name, name, length)) {
            *value = flag->value;
            return true;
        }
    }
    *value = names->other;
    return length > 0 && names->open_ended;
}

/* Two of FreeBSD's flags take an argument. PROT_MAX only limits later calls, and counts as 0. */
static bool scan_term(const char **text, const struct flag_set *names, uint64_t *value)
{
    if (scan_literal(text, "MAP_ALIGNED(")) {
        const bool ok = scan_number(text, value) && *value <= UINT8_MAX;
        *value <<= FREEBSD_ALIGNMENT_SHIFT;
        return ok && scan_literal(text, ")");
    }
    if (scan_literal(text, "PROT_MAX(")) {
        *text += strcspn(*text, ")");
        return scan_literal(text, ")");
    }
    return scan_integer(text, value) || (names && scan_name(text, names, value));
}

bool scan_value(const char **text, const struct flag_set *names, uint64_t *value)
{
    *value = 0;
    do {
        uint64_t term = 0;
        if (!scan_term(text, names, &term)) {
            return false;
        }
        *value |= term;
    } while (scan_literal(text, "|"));
    return strchr(",) <", **text) != NULL;
}

/* Returns the first comma that has only a number between it and a closing bracket, or null. */
static const char *find_last_argument(const char *text)
{
    for (; (text = strchr(text, ',')); text++) {
        const char *at = text + 1;
        skip_spaces(&at);
        if (scan_number(&at, &(uint64_t){0}) && *at == ')') {
            break;
        }
    }
    return text;
}

/*
 * perf trace puts the path in <>. gVisor puts it, or a remark, after a space and marks no end, but
 * among the calls that matter only mmap's offset follows one.
 */
bool scan_separator(const char **text)
{
    const char *end = NULL;
    if (**text == '<') {
        end = strrchr(*text, '>');
        end = end ? end + 1 : NULL;
    } else if (**text == ' ' && strchr(" <,)", (*text)[1]) == NULL) {
        end = find_last_argument(*text);
    }
    *text = end ? end : *text;
    skip_spaces(text);
    const bool found = scan_literal(text, ",");
    skip_spaces(text);
    return found;
}
