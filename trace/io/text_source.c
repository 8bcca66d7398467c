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

struct encoding {
    const char *name; /* iconv's, or null if the text needs no conversion */
    const char *mark; /* of byte order */
    size_t mark_size;
    const char *ascii; /* which bytes of its first characters are zero, if those are ASCII */
};

/* UTF-32 comes first, since one of its marks starts with one of UTF-16's. */
static const struct encoding encodings[] = {
    {"UTF-32LE", "\xff\xfe\0\0", 4, "x000x000"}, {"UTF-32BE", "\0\0\xfe\xff", 4, "000x000x"},
    {"UTF-16LE", "\xff\xfe", 2, "x0x0x0x0"},     {"UTF-16BE", "\xfe\xff", 2, "0x0x0x0x"},
    {NULL, "\xef\xbb\xbf", 3, "xxxxxxxx"},
};

static bool has_zeros_like(const struct text_source *source, const char *pattern)
{
    for (size_t i = 0; pattern[i] != '\0'; i++) {
        if (i >= source->end || (source->raw[i] == '\0') != (pattern[i] == '0')) {
            return false;
        }
    }
    return true;
}

/* Skips any byte-order mark. Returns iconv's name for the encoding, or null if none is needed. */
static const char *detect_encoding(struct text_source *source)
{
    for (const struct encoding *at = encodings; at < encodings + COUNT_OF(encodings); at++) {
        const bool has_mark =
            source->end >= at->mark_size && memcmp(source->raw, at->mark, at->mark_size) == 0;
        if (has_mark || has_zeros_like(source, at->ascii)) {
            source->start = has_mark ? at->mark_size : 0;
            return at->name;
        }
    }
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
            source->converting ? source->error : "this system cannot convert UTF-16 or UTF-32";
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
            source->error = "the text is not valid UTF-16 or UTF-32";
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
