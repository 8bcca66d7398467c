#include "trace/formats/lifetimes.h"

#include "trace/events/guesses.h"
#include "trace/events/limits.h"
#include "trace/formats/lifetime_csv.h"
#include "trace/io/scan.h"

#include <stdlib.h>

/* A buffer's map or its unmap. */
struct step {
    int64_t time;
    bool is_map;
    uint32_t align_log2;
    uint64_t line;
    vmsim_range_t range; /* at a made-up address */
};

struct reader {
    struct line_reader *lines;
    struct call_sink *sink;
    struct csv_heading heading;
    uint32_t tables; /* headings so far. Each begins an address space, and is its pid */
    struct step *steps;
    size_t count;
    size_t capacity;
    uint64_t made_up;
    struct tally odd_alignments;
};

bool lifetimes_knows(const char *line)
{
    return csv_read_heading(line, &(struct csv_heading){0});
}

static int compare_steps(const void *a, const void *b)
{
    const struct step *one = a;
    const struct step *other = b;
    if (one->time != other->time) {
        return one->time < other->time ? -1 : 1;
    }
    if (one->is_map != other->is_map) {
        return one->is_map ? 1 : -1;
    }
    return compare_u64(&one->line, &other->line);
}

/* The rows are not in the order of time, so a call has no last line that could seem to overlap. */
static bool pass_on(const struct reader *reader, struct call call, uint64_t line)
{
    call.pid = reader->tables & INT32_MAX;
    call.first_line = line;
    return sink_call(reader->sink, &call);
}

static struct call call_for(const struct step *step)
{
    if (!step->is_map) {
        return (struct call){
            .kind = CALL_MUNMAP, .address = step->range.start, .length = range_size(step->range)};
    }
    return (struct call){
        .kind = CALL_MMAP,
        .flags = CALL_MADE_UP,
        .align_log2 = step->align_log2,
        .length = range_size(step->range),
        .result = step->range.start,
        .content = {.kind = VMSIM_KIND_ANONYMOUS, .prot = VMSIM_PROT_READ | VMSIM_PROT_WRITE},
    };
}

static bool play_table(struct reader *reader)
{
    const size_t count = reader->count;
    if (count == 0) {
        return true;
    }
    const uint64_t line = reader->steps[0].line;
    const struct call not_linux = {.kind = CALL_SETTING,
                                   .setting = {.kind = SETTING_NOT_LINUX, .value = 1}};
    bool ok =
        pass_on(reader, (struct call){.kind = CALL_EXEC}, line) && pass_on(reader, not_linux, line);
    qsort(reader->steps, count, sizeof *reader->steps, compare_steps);
    for (size_t i = 0; ok && i < count; i++) {
        ok = pass_on(reader, call_for(&reader->steps[i]), reader->steps[i].line);
    }
    reader->count = 0;
    return ok && pass_on(reader, (struct call){.kind = CALL_EXIT}, line);
}

static bool add_step(struct reader *reader, struct step step)
{
    if (reader->count / 2 == MAX_MAPPINGS) {
        note(reader->sink->notes, VMSIM_LEVEL_ERROR, step.line,
             PAST_LIMIT(MAX_MAPPINGS, "buffers"));
        return false;
    }
    if (reader->count == reader->capacity) {
        const size_t capacity = max_u64(reader->capacity * 2, 64);
        struct step *grown = reallocarray(reader->steps, capacity, sizeof *grown);
        if (!grown) {
            return sink_out_of_memory(reader->sink, step.line);
        }
        reader->steps = grown;
        reader->capacity = capacity;
    }
    reader->steps[reader->count++] = step;
    return true;
}

static bool read_row(struct reader *reader, const char *text)
{
    const uint64_t line = reader->lines->number;
    struct csv_row row;
    const char *problem = csv_read_row(text, &reader->heading, &row);
    if (problem) {
        return sink_damage(reader->sink, line, "buffer", problem);
    }
    uint64_t made_up = reader->made_up;
    uint64_t address;
    if (max_u64(row.size, row.alignment) >= TRACE_LIMIT / TRACE_PAGE ||
        !make_up_address(&made_up, row.size * TRACE_PAGE, &address)) {
        return sink_damage(reader->sink, line, "buffer", "it is too large, at a page to a unit");
    }
    reader->made_up = made_up;
    if (!is_power_of_two(row.alignment)) {
        tally_line(&reader->odd_alignments, line);
    }
    const uint32_t align_log2 =
        is_aligned(row.alignment, 2) ? lowest_bit(row.alignment * TRACE_PAGE) : 0;
    const vmsim_range_t range = {address, made_up};
    return add_step(reader, (struct step){row.lower, true, align_log2, line, range}) &&
           add_step(reader, (struct step){row.upper, false, 0, line, range});
}

static bool begin_table(struct reader *reader, const struct csv_heading *heading)
{
    const struct notes *notes = reader->sink->notes;
    const uint64_t line = reader->lines->number;
    if (heading->repeats_column) {
        note(notes, VMSIM_LEVEL_ERROR, line, "the heading names a column twice");
        return false;
    }
    if (reader->tables == 1) {
        note(notes, VMSIM_LEVEL_NOTE, line, "another table starts here; each is an address space");
    }
    if (heading->has_other_columns && !reader->heading.has_other_columns) {
        note(notes, VMSIM_LEVEL_NOTE, line,
             "columns other than id, lower, upper, size and alignment are ignored");
    }
    const bool ok = play_table(reader);
    reader->heading = *heading;
    reader->tables++;
    return ok;
}

/* A line with no digit is prose. So is one above the heading, unless its last field is a number. */
static bool read_line(struct reader *reader, const char *text)
{
    struct csv_heading heading;
    if (csv_read_heading(text, &heading)) {
        return begin_table(reader, &heading);
    }
    if (!strpbrk(text, "0123456789")) {
        return true;
    }
    if (reader->tables > 0) {
        return read_row(reader, text);
    }
    const char *last = strrchr(text, ',');
    return !last || !is_digit(last[1]) || last[1 + strspn(last + 1, "0123456789")] != '\0' ||
           sink_damage(reader->sink, reader->lines->number, "buffer", "it is above the heading");
}

bool lifetimes_read(struct line_reader *lines, struct call_sink *sink)
{
    struct reader reader = {.lines = lines, .sink = sink};
    bool ok = true;
    for (const char *text; ok && (text = lines_next(lines));) {
        ok = read_line(&reader, text);
    }
    ok = ok && play_table(&reader);
    free(reader.steps);
    if (ok && sink->memory_calls == 0 && !lines->source.error) {
        return note_error(sink->notes, "the table has no row that could be read as a buffer");
    }
    note_tally(sink->notes, reader.odd_alignments,
               "alignment(s) are not powers of two; the largest power of two in each is used");
    return ok;
}
