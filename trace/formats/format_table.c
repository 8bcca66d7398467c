#include "trace/formats/format_table.h"

#include "trace/formats/lackey.h"
#include "trace/formats/maps.h"
#include "trace/strace/reader.h"
#include "trace/text/reader.h"

static const struct format {
    bool (*knows)(const char *line);
    call_reader *read;
} formats[] = {
    {text_knows, text_read_trace},
    {maps_knows, maps_read},
    {lackey_knows, lackey_read},
    {strace_knows, strace_read},
};

call_reader *format_of_line(const char *line)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (formats[i].knows(line)) {
            return formats[i].read;
        }
    }
    return NULL;
}

bool read_any_format(struct line_reader *lines, struct call_sink *sink)
{
    char line[1024];
    for (size_t position = 0; lines_peek(lines, &position, line, sizeof line);) {
        call_reader *const read = format_of_line(line);
        if (read) {
            return read(lines, sink);
        }
    }
    return strace_read(lines, sink);
}
