/*
 * Reads a file's bytes, and unpacks them if the file starts as gzip or zstd does. It never seeks,
 * so the file may be a pipe.
 */
#ifndef TRACE_IO_DECOMPRESSOR_H
#define TRACE_IO_DECOMPRESSOR_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <zlib.h>
#include <zstd.h>

enum compression { COMPRESSION_NONE, COMPRESSION_GZIP, COMPRESSION_ZSTD };

struct decompressor {
    FILE *file;
    enum compression compression;
    bool mid_stream; /* if the file ended here, it would be truncated */
    z_stream gzip;
    ZSTD_DStream *zstd;
    size_t start; /* packed[start, end) is still to be unpacked */
    size_t end;
    uint64_t packed_bytes; /* the totals so far, to limit the expansion */
    uint64_t unpacked_bytes;
    uint8_t packed[16384];
};

/*
 * Starts to read a file, which stays the caller's to close. On failure `*error` is set to the
 * reason, and decompressor_close must still follow.
 */
void decompressor_open(struct decompressor *source, FILE *file, const char **error);

/* Returns the number of bytes stored, which is `size` unless the data ends or `*error` is set. */
size_t decompressor_read(struct decompressor *source, void *buffer, size_t size,
                         const char **error);

void decompressor_close(struct decompressor *source);

#endif
