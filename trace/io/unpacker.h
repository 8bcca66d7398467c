/*
 * Reads a file's bytes through libarchive, if they are compressed or archived. It never seeks, so
 * the file may be a pipe.
 *
 * Packings nest, as in a tar.gz of files that were themselves compressed. Each is a layer that
 * reads from the one outside it. A member is a file in an archive with all its layers removed; a
 * file that is no archive is its own only member.
 *
 * A small file could unpack into enough to keep a reader busy for hours. Real logs mostly expand 10
 * to 50 times, but that of a tight loop can expand without limit, so a file may go past a fixed
 * ratio for as long as its lines prove to be data, up to a fixed size.
 */
#ifndef TRACE_IO_UNPACKER_H
#define TRACE_IO_UNPACKER_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

struct unpacker {
    FILE *file;
    const char *error;       /* why reading stopped early, or null */
    bool is_archive;         /* the file holds named members, as a tar or a zip does */
    const char *member;      /* the current member's name, or null if it has none */
    uint64_t data_lines;     /* whoever reads the bytes counts here the lines that were of use */
    uint64_t packed_bytes;   /* read from the file */
    uint64_t unpacked_bytes; /* given out by all the layers together */
    struct layer *innermost;
};

/*
 * Starts at the first member. The file stays the caller's to close, and the unpacker must not move.
 * A failure shows in `error`, and unpacker_close must still follow.
 */
void unpacker_open(struct unpacker *unpacker, FILE *file);
void unpacker_close(struct unpacker *unpacker);

/* Returns the number of bytes stored, which is `size` unless the member ends or `error` is set. */
size_t unpacker_read(struct unpacker *unpacker, void *bytes, size_t size);

/* Goes on to the next member. Returns false if there is none, or after an error. */
bool unpacker_next(struct unpacker *unpacker);

#endif
