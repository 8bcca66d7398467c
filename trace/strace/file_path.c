#include "trace/strace/file_path.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct path {
    char text[PATH_MAX];
    size_t length;
};

/* Reads at most `most` digits as one byte. */
static char scan_byte(const char **text, int most, int base)
{
    char digits[4];
    char *end;
    snprintf(digits, sizeof digits, "%.*s", most, *text);
    const unsigned long value = strtoul(digits, &end, base);
    *text += end - digits;
    return (char)(value & UCHAR_MAX);
}

/* Reads what follows a backslash. The letters that stand for control characters give a '?'. */
static char scan_escape(const char **text)
{
    if (isdigit((unsigned char)**text)) {
        return scan_byte(text, 3, 8);
    }
    const char letter = *(*text)++;
    if (letter == 'x') {
        return scan_byte(text, 2, 16);
    }
    return isalpha((unsigned char)letter) ? '?' : letter;
}

/* Appends the text up to one of `ends`. False if the line ends first, or the path is too long. */
static bool scan_path(const char *text, const char *ends, struct path *path)
{
    while (!strchr(ends, *text) && path->length < sizeof path->text) {
        char byte = *text++;
        if (byte == '\\' && *text != '\0') {
            byte = scan_escape(&text);
        }
        path->text[path->length++] = byte;
    }
    return *text != '\0' && strchr(ends, *text);
}

/*
 * Under strace -y a descriptor is followed by its path in <>, and under -yy that may hold another
 * <>. gVisor puts the path after a space.
 */
static bool scan_decoration(const char *text, struct path *path)
{
    for (const char *open = text; (open = strchr(open, '<')); open++) {
        if (open > text && isdigit((unsigned char)open[-1])) {
            return scan_path(open + 1, "<>", path);
        }
    }
    const char *space = strstr(text, " /");
    return space && space[2] != '*' && scan_path(space + 1, ",", path);
}

/* The kernel calls a memfd's file "/memfd:NAME". */
static bool scan_opened(const struct syscall *syscall, const char *text, struct path *path)
{
    static const char memfd[] = "/memfd:";
    if (strcmp(syscall->name, "memfd_create") == 0) {
        path->length = strlen(memfd);
        memcpy(path->text, memfd, path->length);
    }
    const char *quote = strchr(text, '"');
    return quote && scan_path(quote + 1, "\"", path);
}

uint32_t keep_path(struct path_sink sink, const struct syscall *syscall, const char *text)
{
    struct path path;
    path.length = 0;
    const bool found = syscall->opens_file
                           ? scan_opened(syscall, text, &path)
                           : syscall->kind == CALL_MMAP && scan_decoration(text, &path);
    return found && path.length > 0 ? sink.keep(sink.context, path.text, path.length) : 0;
}
