#include "trace/formats/maps.h"

#include "trace/io/scan.h"

static bool scan_range(const char **text, vmsim_range_t *range)
{
    skip_spaces(text);
    return scan_digits(text, 16, &range->start) && scan_literal(text, "-") &&
           scan_digits(text, 16, &range->end) && scan_literal(text, " ");
}

static bool scan_permissions(const char **text, struct content *content)
{
    static const char letters[] = "rwx";
    for (uint32_t i = 0; letters[i]; i++, ++*text) {
        if (**text != letters[i] && **text != '-') {
            return false;
        }
        content->prot |= **text == '-' ? 0 : 1u << i;
    }
    content->shared = scan_literal(text, "s ");
    return content->shared || scan_literal(text, "p ");
}

bool maps_knows(const char *line)
{
    vmsim_range_t range;
    return scan_range(&line, &range) && scan_permissions(&line, &(struct content){0});
}

const char *maps_parse_line(const char *line, uint64_t number, struct call *call)
{
    *call = (struct call){
        .kind = CALL_MMAP, .flags = CALL_FIXED, .content.merge_key = number & INT32_MAX};
    vmsim_range_t range;
    uint64_t device;
    uint64_t inode;
    if (!scan_range(&line, &range) || !scan_permissions(&line, &call->content) ||
        !scan_digits(&line, 16, &call->content.offset) || !scan_literal(&line, " ") ||
        !scan_digits(&line, 16, &device) || !scan_literal(&line, ":") ||
        !scan_digits(&line, 16, &device) || !scan_literal(&line, " ") ||
        !scan_digits(&line, 10, &inode)) {
        return "the fields are not START-END PERMISSIONS OFFSET DEVICE INODE";
    }
    if (range_is_empty(range) || !is_aligned(range.start | range.end, TRACE_PAGE)) {
        return "the range is not whole pages";
    }
    call->address = call->result = range.start;
    /* [vsyscall] is the kernel's own page, and no part of user space. */
    call->length = range.end > TRACE_LIMIT ? 0 : range_size(range);
    /* All files get one number, which no descriptor has. The merge keys already tell them apart. */
    call->content.file = INT32_MAX;
    call->content.kind = inode != 0 ? VMSIM_KIND_FILE : VMSIM_KIND_ANONYMOUS;
    call->content.offset = inode != 0 ? call->content.offset % TRACE_LIMIT : 0;
    return NULL;
}

/*
 * Whether the line is a mapping, though perhaps a damaged one. The other lines are the details in
 * smaps, or text around the data. `begun` says that a mapping has been seen already.
 */
static bool is_meant_as_mapping(const char *line, bool begun, bool cut_off)
{
    skip_spaces(&line);
    uint64_t start;
    return (begun || starts_with_address(line)) && scan_digits(&line, 16, &start) &&
           (*line == '-' || (cut_off && *line == '\0'));
}

bool maps_read(struct line_reader *lines, struct call_sink *sink)
{
    bool ok = true;
    bool begun = false;
    for (const char *line; ok && (line = lines_next(lines));) {
        begun = begun || maps_knows(line);
        if (!is_meant_as_mapping(line, begun, lines->cut_off)) {
            continue;
        }
        struct call call;
        const char *problem = maps_parse_line(line, lines->number, &call);
        call.first_line = call.last_line = lines->number;
        ok = problem ? sink_damage(sink, lines->number, "mapping", problem)
                     : call.length == 0 || sink_call(sink, &call);
    }
    return ok;
}
