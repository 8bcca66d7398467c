#include "trace/formats/maps.h"

#include "trace/events/guesses.h"
#include "trace/formats/lifetimes.h"
#include "trace/formats/snapshot.h"
#include "trace/io/scan.h"

#include <inttypes.h>

#define UNREADABLE "the fields are not those of a mapping"

/* x86-64 lists this page of the kernel's in every process. It is no mapping, so nothing is lost. */
#define VSYSCALL_ADDRESS UINT64_C(0xffffffffff600000)

struct reader {
    struct line_reader *lines;
    struct call_sink *sink;
    struct snapshots snapshots;
    struct tally kernel_mappings;
    struct tally guessed_protections;
    struct tally other_data;
};

/* Skips an indent, a tombstone's arrow to the fault, or the fence of a Markdown block. */
static const char *skip_marks(const char *text)
{
    return text + strspn(text, " \t->`");
}

bool maps_knows(const char *line)
{
    struct map_line mapping;
    skip_spaces(&line);
    return map_line_read(line + strspn(line, "`"), &mapping) &&
           !(mapping.problem && mapping.lacks_protection);
}

bool maps_knows_preamble(const char *line)
{
    return strstr(line, "*** *** *** ***") || (strstr(line, "==") && strstr(line, "Sanitizer"));
}

const char *maps_parse_line(const char *line, uint64_t number, struct call *call)
{
    struct map_line mapping;
    if (!map_line_read(line, &mapping)) {
        return UNREADABLE;
    }
    *call = snapshot_call(mapping.range, mapping.content, number);
    call->length = mapping.range.end > TRACE_LIMIT ? 0 : call->length;
    return mapping.problem;
}

/* Whether the line is one that a tool, or a shell's prompt, puts above a snapshot. */
static bool is_heading(const char *text)
{
    return strstr(text, "Mapped address spaces") || strstr(text, "memory map") ||
           (strstr(text, "/proc/") && strstr(text, "maps")) || strstr(text, " pmap ");
}

/* This one proves less, because a sort of pmap's output puts it among the mappings. */
static bool is_pmaps_heading(const char *text)
{
    const char *after_pid = text + strspn(text, "0123456789");
    return after_pid > text && scan_literal(&after_pid, ":   ");
}

/*
 * Whether a line that cannot be read starts with a page's address, as a mapping does. In a crash
 * report's dump of memory, a word as long as an address follows that.
 */
static bool is_damaged_mapping(const struct reader *reader, const char *text)
{
    const bool is_long = starts_with_address(text);
    const bool is_marked = scan_literal(&text, "0x");
    const size_t digits = strspn(text, "0123456789abcdef'");
    const char *next = text + digits;
    if (reader->lines->cut_off && *next == '\0') {
        return digits > 0 && reader->snapshots.count > 0;
    }
    if (!ends_with(text, digits, "000")) {
        return is_long && *next == '-' && starts_with_address(next + 1);
    }
    if (*next == '-') {
        return true;
    }
    const bool ends_word = strchr(" \t", *next) != NULL;
    skip_spaces(&next);
    return (is_long || is_marked) && ends_word && !starts_with_address(next) &&
           !scan_literal(&next, "--------");
}

/* Whether the line shows a call, an access or a table, or has a range of addresses in it. */
static bool is_other_data(const char *text)
{
    static const char *const signs[] = {
        "<unfinished ...>", " resumed>", "SYSCALL[", "vmsim-trace ", " ERR#", "mmap(", "munmap("};
    for (size_t i = 0; i < COUNT_OF(signs); i++) {
        if (strstr(text, signs[i])) {
            return true;
        }
    }
    const size_t first_bracket = strcspn(text, "(");
    for (const char *at = text; (at = strpbrk(at, ")-,")); at++) {
        const char *next = at + 1;
        const size_t length = (size_t)(at - text);
        skip_spaces(&next);
        if ((*at == ')' && *next == '=' && first_bracket < length) ||
            (*at == '-' && ends_with(text, length, "000") && starts_with_address(at + 1)) ||
            (*at == ',' && strchr("ILSM", *text) && text[1] == ' ' && is_digit(at[1]))) {
            return true;
        }
    }
    return lifetimes_knows(text);
}

static bool take_mapping(struct reader *reader, const struct map_line *mapping)
{
    const uint64_t line = reader->lines->number;
    if (mapping->problem) {
        return sink_damage(reader->sink, line, "mapping", mapping->problem);
    }
    if (mapping->range.end > TRACE_LIMIT) {
        if (mapping->range.start != VSYSCALL_ADDRESS) {
            tally_line(&reader->kernel_mappings, line);
        }
        return true;
    }
    if (mapping->lacks_protection) {
        tally_line(&reader->guessed_protections, line);
    }
    return snapshots_add(&reader->snapshots, mapping, line);
}

/* A line has several mappings if its line ends were lost in pasting. */
static bool read_line(struct reader *reader, const char *text)
{
    struct map_line mapping;
    text = skip_marks(text);
    if (map_line_read(text, &mapping) || map_line_find(text, &mapping)) {
        bool ok = take_mapping(reader, &mapping);
        for (const char *rest = mapping.rest;
             ok && (map_line_read(rest, &mapping) || map_line_find(rest, &mapping));
             rest = mapping.rest) {
            ok = take_mapping(reader, &mapping);
        }
        return ok;
    }
    if (is_damaged_mapping(reader, text)) {
        return sink_damage(reader->sink, reader->lines->number, "mapping", UNREADABLE);
    }
    if (is_other_data(text)) {
        tally_line(&reader->other_data, reader->lines->number);
        return true;
    }
    if (is_pmaps_heading(text)) {
        reader->snapshots.may_end = true;
        return true;
    }
    return !is_heading(text) || snapshots_flush(&reader->snapshots);
}

static void note_gaps(const struct reader *reader)
{
    const struct notes *notes = reader->sink->notes;
    const struct snapshots *snapshots = &reader->snapshots;
    if (snapshots->spaces > 1) {
        note(notes, VMSIM_LEVEL_NOTE, snapshots->second_space_line,
             "another snapshot starts here; the file has %" PRIu32 ", each an address space",
             snapshots->spaces);
    }
    if (snapshots->first_unsorted_line != 0) {
        note(notes, VMSIM_LEVEL_NOTE, snapshots->first_unsorted_line,
             "these mappings are not in address order, and are taken for one snapshot");
    }
    note_tally(notes, reader->guessed_protections,
               "mapping(s) show no permissions and are taken for rw-, so the figures for "
               "accessible memory and page tables may be too high");
    note_tally(notes, reader->kernel_mappings,
               "mapping(s) lie above user space, and are not measured");
}

/* Such lines count as damaged, but get one message for all, since they may be a whole log. */
static bool report_other_data(const struct reader *reader)
{
    struct call_sink *sink = reader->sink;
    const struct tally lines = reader->other_data;
    if (lines.count == 0) {
        return true;
    }
    sink->summary->damaged_lines += lines.count;
    note(sink->notes, sink->strict ? VMSIM_LEVEL_ERROR : VMSIM_LEVEL_WARNING, lines.first_line,
         "the file is read as a memory map, so %" PRIu64 " line(s) of another format are left out, "
         "starting here; put each part in a file of its own",
         lines.count);
    return !sink->strict;
}

static bool finish(struct reader *reader)
{
    if (!snapshots_flush(&reader->snapshots) || !report_other_data(reader)) {
        return false;
    }
    if (reader->snapshots.spaces == 0 && !reader->lines->source.error) {
        return note_error(reader->sink->notes,
                          "no mapping could be read; a crash report needs its memory map, which a "
                          "sanitizer prints with the option print_module_map=2");
    }
    note_gaps(reader);
    return true;
}

bool maps_read(struct line_reader *lines, struct call_sink *sink)
{
    struct reader reader = {.lines = lines, .sink = sink, .snapshots.sink = sink};
    bool ok = true;
    for (const char *text; ok && (text = lines_next(lines));) {
        ok = read_line(&reader, text);
    }
    ok = ok && finish(&reader);
    snapshots_destroy(&reader.snapshots);
    return ok;
}
