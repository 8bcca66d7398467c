#include "trace/text/look_ahead.h"

#include "base/scratch.h"
#include "trace/io/errno_text.h"
#include "trace/text/region_lines.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

static void give_up(struct look_ahead *ahead)
{
    note_error(ahead->sink->notes, "cannot look ahead for regions: %s", errno_text(errno));
    ahead->has_failed = true;
}

/* Whether the rest of the lines have regions. Those that were read go to `copy`, if it is given. */
static bool scan(const struct look_ahead *ahead, struct line_reader *lines, FILE *copy)
{
    for (const char *text; (text = lines_next(lines));) {
        if (copy && fprintf(copy, "%" PRIu64 " %d%s\n", lines->number, lines->cut_off, text) < 0) {
            return false;
        }
        text += strspn(text, SPACES);
        if (*text != '#' && ahead->may_start(text)) {
            lines_count_data(lines);
        }
        if (line_opens_regions(text)) {
            return true;
        }
    }
    return false;
}

/* Damage to the file is left for the first reader to find and report. */
static bool scan_file_again(struct look_ahead *ahead, FILE *file, off_t position)
{
    const struct line_reader *first = ahead->lines;
    struct line_reader second;
    rewind(file);
    lines_open(&second, file);
    lines_find_layout(&second, ahead->sink->find_format);
    while (second.number < first->number && lines_next(&second)) {
        lines_count_data(&second);
    }
    const bool found = scan(ahead, &second, NULL);
    lines_close(&second);
    if (fseeko(file, position, SEEK_SET) != 0) {
        give_up(ahead);
    }
    return found;
}

static bool scan_and_hold(struct look_ahead *ahead)
{
    ahead->held = scratch_open();
    const bool found = ahead->held && scan(ahead, ahead->lines, ahead->held);
    if (!ahead->held || ferror(ahead->held) || fseeko(ahead->held, 0, SEEK_SET) != 0) {
        give_up(ahead);
    }
    return found;
}

bool look_ahead_finds_regions(struct look_ahead *ahead)
{
    const struct unpacker *bytes = &ahead->lines->source.bytes;
    const off_t position = bytes->is_archive || bytes->file == stdin ? -1 : ftello(bytes->file);
    return position < 0 ? scan_and_hold(ahead) : scan_file_again(ahead, bytes->file, position);
}

/* Reads back what `scan` wrote. Returns false if there is no more. */
static bool next_held_line(struct look_ahead *ahead, struct trace_line *line)
{
    const ssize_t length = getline(&ahead->text, &ahead->capacity, ahead->held);
    if (length < 0) {
        if (!feof(ahead->held)) {
            give_up(ahead);
        }
        look_ahead_close(ahead);
        return false;
    }
    ahead->text[length - 1] = '\0';
    char *rest;
    line->number = strtoull(ahead->text, &rest, 10);
    line->cut_off = rest[1] == '1';
    line->text = rest + 2;
    return true;
}

struct trace_line look_ahead_next_line(struct look_ahead *ahead)
{
    struct trace_line line = {0};
    const bool was_held = ahead->held && !ahead->has_failed && next_held_line(ahead, &line);
    if (was_held || ahead->has_failed) {
        return line;
    }
    struct line_reader *lines = ahead->lines;
    char *text = lines_next(lines);
    return (struct trace_line){text, lines->number, lines->cut_off};
}

void look_ahead_close(struct look_ahead *ahead)
{
    if (ahead->held) {
        fclose(ahead->held);
    }
    free(ahead->text);
    ahead->held = NULL;
    ahead->text = NULL;
}
