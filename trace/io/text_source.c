#include "trace/io/text_source.h"

#include "base/arith.h"

#include <errno.h>
#include <string.h>

static size_t read_file(struct text_source *source, char *bytes, size_t size)
{
    const size_t count = unpacker_read(&source->bytes, bytes, size);
    source->error = source->error ? source->error : source->bytes.error;
    return count;
}

static bool refill(struct text_source *source)
{
    const size_t kept = source->end - source->start;
    memmove(source->raw, source->raw + source->start, kept);
    source->start = 0;
    source->end = kept + read_file(source, source->raw + kept, sizeof source->raw - kept);
    return source->end > kept;
}

static bool skip_mark(struct text_source *source, const char *mark)
{
    const size_t length = strlen(mark);
    const bool found = source->end >= length && memcmp(source->raw, mark, length) == 0;
    source->start = found ? length : 0;
    return found;
}

/* With no byte-order mark, UTF-16 is recognised as ASCII with a zero in every other byte. */
static bool has_zeros_at(const struct text_source *source, size_t parity)
{
    enum { SAMPLE = 8 };
    for (size_t i = 0; i < SAMPLE; i++) {
        if (i >= source->end || (source->raw[i] == '\0') != (i % 2 == parity)) {
            return false;
        }
    }
    return true;
}

/* Skips any byte-order mark. Returns iconv's name for the encoding, or null if none is needed. */
static const char *detect_encoding(struct text_source *source)
{
    if (skip_mark(source, "\xff\xfe") || has_zeros_at(source, 1)) {
        return "UTF-16LE";
    }
    if (skip_mark(source, "\xfe\xff") || has_zeros_at(source, 0)) {
        return "UTF-16BE";
    }
    skip_mark(source, "\xef\xbb\xbf");
    return NULL;
}

static void start_member(struct text_source *source)
{
    refill(source);
    const char *encoding = detect_encoding(source);
    if (encoding) {
        source->converter = iconv_open("UTF-8", encoding);
        source->converting = (intptr_t)source->converter != -1;
        source->error =
            source->converting ? source->error : "this system cannot convert UTF-16 text";
    }
}

static void end_member(struct text_source *source)
{
    if (source->converting) {
        iconv_close(source->converter);
    }
    source->converting = false;
}

void text_open(struct text_source *source, FILE *file)
{
    *source = (struct text_source){0};
    unpacker_open(&source->bytes, file);
    start_member(source);
}

void text_close(struct text_source *source)
{
    end_member(source);
    unpacker_close(&source->bytes);
}

/* A member that is not valid text does not spoil the others. */
bool text_next_member(struct text_source *source)
{
    end_member(source);
    const bool found = unpacker_next(&source->bytes);
    source->error = source->bytes.error;
    source->start = source->end = 0;
    if (found) {
        start_member(source);
    }
    return found;
}

/* Half a character at the end of the file is no error, since a log may be cut off anywhere. */
static size_t convert(struct text_source *source, char *text, size_t size)
{
    size_t room = size;
    do {
        char *raw = source->raw + source->start;
        size_t raw_left = source->end - source->start;
        if (iconv(source->converter, &raw, &raw_left, &text, &room) == (size_t)-1 &&
            errno == EILSEQ) {
            source->error = "the text is not valid UTF-16";
        }
        source->start = source->end - raw_left;
    } while (room >= TEXT_MIN_READ && !source->error && refill(source));
    return size - room;
}

static size_t read_member(struct text_source *source, char *text, size_t size)
{
    if (source->converting) {
        return convert(source, text, size);
    }
    const size_t sniffed = min_u64(source->end - source->start, size);
    memcpy(text, source->raw + source->start, sniffed);
    source->start += sniffed;
    return sniffed + read_file(source, text + sniffed, size - sniffed);
}

size_t text_read(struct text_source *source, char *text, size_t size)
{
    const size_t count = source->error ? 0 : read_member(source, text, size);
    if (count == 0 && !source->error && source->bytes.is_archive && !source->by_member &&
        text_next_member(source)) {
        source->error = "the archive holds more than one file; unpack it first";
    }
    return count;
}
