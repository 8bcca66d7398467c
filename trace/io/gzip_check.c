#include "trace/io/gzip_check.h"

#include <string.h>
#include <zlib.h>

static uint32_t little_endian(const uint8_t *bytes)
{
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static struct gzip_sum with_trailer(struct gzip_sum sum, const uint8_t *trailer)
{
    const uint32_t size = little_endian(trailer + 4);
    return (struct gzip_sum){crc32_combine(sum.crc, little_endian(trailer), size), sum.size + size};
}

/* RFC 1952 allows so few values in these fields that packed data has them once in 2^37 bytes. */
static bool is_header(const uint8_t *bytes)
{
    enum { FLAGS = 3, EFFORT = 8, SYSTEM = 9, KNOWN_FLAGS = 0x1f, LAST_SYSTEM = 19 };
    return memcmp(bytes, "\x1f\x8b\x08", 3) == 0 && bytes[FLAGS] <= KNOWN_FLAGS &&
           (bytes[EFFORT] == 0 || bytes[EFFORT] == 2 || bytes[EFFORT] == 4) &&
           (bytes[SYSTEM] <= LAST_SYSTEM || bytes[SYSTEM] == UINT8_MAX);
}

/* The zeros before the first header are the trailer of an empty text, which changes no sum. */
void gzip_check_packed(struct gzip_check *check, const uint8_t *bytes, size_t size)
{
    const uint8_t *at = bytes - (GZIP_HEADER_BYTES - 1);
    for (const uint8_t *end = at + size; (at = memchr(at, 0x1f, (size_t)(end - at))); at++) {
        if (is_header(at)) {
            check->members = with_trailer(check->members, at - GZIP_TRAILER_BYTES);
        }
    }
}

void gzip_check_text(struct gzip_check *check, const uint8_t *text, size_t size)
{
    check->text = (struct gzip_sum){crc32_z(check->text.crc, text, size), check->text.size + size};
}

/*
 * The last trailer is also tried alone, because a lone member may hold another gzip file unchanged,
 * header and all. A trailer gives sizes modulo 2^32, and CRCs combine only with their true sizes.
 */
bool gzip_check_passes(const struct gzip_check *check, const uint8_t *trailer)
{
    const struct gzip_sum text = check->text;
    const struct gzip_sum all = with_trailer(check->members, trailer);
    if (text.crc == little_endian(trailer) &&
        (text.size & UINT32_MAX) == little_endian(trailer + 4)) {
        return true;
    }
    if (text.size == all.size) {
        return text.crc == all.crc;
    }
    return check->members.size > 0 && ((text.size - all.size) & UINT32_MAX) == 0;
}
