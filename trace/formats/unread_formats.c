#include "trace/formats/unread_formats.h"

#include "trace/io/scan.h"

#define EXECUTABLE \
    "this is an executable, not a log; record a run of it with vmsim record -o FILE -- COMMAND"
#define CORE_FILE \
    "this is a core file, which vmsim does not read; list its mapped files with gdb -batch -ex " \
    "'info proc mappings' PROGRAM CORE, or copy /proc/PID/maps while the program runs"

/* ELF and Mach-O both give a core file the type 4. */
static bool has_core_type(const char *header, size_t offset)
{
    return strlen(header) > offset && header[offset] == 4;
}

const char *unread_binary_format(const char *first_line)
{
    enum { MACH_O_TYPE = 12, ELF_TYPE = 16 };
    const char *text = first_line;
    if (scan_literal(&text, "\177ELF")) {
        return has_core_type(first_line, ELF_TYPE) || has_core_type(first_line, ELF_TYPE + 1)
                   ? CORE_FILE
                   : EXECUTABLE;
    }
    if (scan_literal(&text, "\xcf\xfa\xed\xfe") || scan_literal(&text, "\xce\xfa\xed\xfe") ||
        scan_literal(&text, "\xca\xfe\xba\xbe")) {
        return has_core_type(first_line, MACH_O_TYPE) ? CORE_FILE : EXECUTABLE;
    }
    if (scan_literal(&text, "MZ\x90")) {
        return EXECUTABLE;
    }
    if (scan_literal(&text, "PERFILE2") || scan_literal(&text, "2ELIFREP")) {
        return "this is a perf.data file, which vmsim does not read; record with perf trace -o "
               "FILE COMMAND, or if perf trace record made it, print it with perf trace -i";
    }
    return NULL;
}

/* A line is "PID [TID] COMMAND [TIME] CALL  NAME(...)", and its result is on a line with RET. */
static bool is_kdump(const char *line)
{
    skip_spaces(&line);
    const char *record = is_digit(*line) ? strstr(line, " CALL  ") : NULL;
    record = record || !is_digit(*line) ? record : strstr(line, " RET   ");
    return record && strcspn(line, "(\"") > (size_t)(record - line);
}

static bool is_vmmap(const char *line)
{
    const char *sharing = strstr(line, " SM=");
    return scan_literal(&line, "Virtual Memory Map of process") ||
           scan_literal(&line, "==== Non-writable regions") ||
           scan_literal(&line, "==== Writable regions") ||
           (sharing && sharing - line > 4 && sharing[-4] == '/' && !strchr(line, '"'));
}

const char *unread_text_format(const char *line)
{
    if (is_kdump(line)) {
        return "this is kdump's output, which vmsim does not read; on FreeBSD, record with "
               "truss -f -o FILE COMMAND";
    }
    if (is_vmmap(line)) {
        return "this is the output of macOS's vmmap, which vmsim does not read; record with "
               "dtruss -f COMMAND 2>FILE";
    }
    return NULL;
}

/* Its requests are "a ID BYTES", "r ID BYTES" and "f ID". */
static bool is_malloc_lab(const char *line)
{
    uint64_t number;
    return scan_literal(&line, "a ") && scan_digits(&line, 10, &number) &&
           scan_literal(&line, " ") && scan_digits(&line, 10, &number) && *line == '\0';
}

const char *likely_unread_text_format(const char *line)
{
    if (is_malloc_lab(line)) {
        return "this is a malloc-lab trace, of bytes within a heap, and vmsim places whole pages; "
               "to replay it so, begin with 'vmsim-trace 2', and write 'map bID SIZE' for each a "
               "and 'unmap bID' for each f";
    }
    return NULL;
}
