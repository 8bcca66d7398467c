/*
 * Checks unpacked text against the checksums in a gzip file. libarchive skips them, and a changed
 * bit would otherwise become a changed address.
 *
 * A file may be several members in a row, each ending in the CRC and the size of its own text.
 * libarchive does not say where they meet, so the packed bytes are searched for headers, and the
 * trailers before those are combined into one that stands for the whole text.
 */
#ifndef TRACE_IO_GZIP_CHECK_H
#define TRACE_IO_GZIP_CHECK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { GZIP_HEADER_BYTES = 10, GZIP_TRAILER_BYTES = 8 };

struct gzip_sum {
    uint64_t crc;
    uint64_t size;
};

/* All zeros is the start of a file. */
struct gzip_check {
    struct gzip_sum text;    /* of what has been unpacked */
    struct gzip_sum members; /* of the trailers that a header has followed */
};

/*
 * Takes the next packed bytes. The header and trailer's worth of bytes before `bytes` must be those
 * that came before them, or zeros at the start of the file.
 */
void gzip_check_packed(struct gzip_check *check, const uint8_t *bytes, size_t size);
void gzip_check_text(struct gzip_check *check, const uint8_t *text, size_t size);

/* Whether the whole text agrees with the file, which ends in this trailer. */
bool gzip_check_passes(const struct gzip_check *check, const uint8_t *trailer);

#endif
