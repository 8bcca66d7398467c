/* A file's bytes, unpacked if they are gzip or zstd. */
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
    bool mid_stream; /* the file may not end here */
    z_stream gzip;
    ZSTD_DStream *zstd;
    size_t start; /* packed[start, end) is still to be unpacked */
    size_t end;
    uint64_t packed_bytes; /* so far */
    uint64_t unpacked_bytes;
    uint8_t packed[16384];
};

/* These two set `*error` to a reason if they fail. */
void decompressor_open(struct decompressor *source, FILE *file, const char **error);

/* Fills the buffer, unless the data ends first. */
size_t decompressor_read(struct decompressor *source, void *buffer, size_t size,
                         const char **error);

void decompressor_close(struct decompressor *source);

#endif
