#include "trace/io/decompressor.h"

#include "base/arith.h"
#include "trace/io/errno_text.h"

#include <errno.h>
#include <string.h>
#include <zstd_errors.h>

#define DAMAGED "the compressed data is damaged"

/* Adding this to inflateInit2's windowBits tells zlib to expect a gzip header. */
enum { GZIP_HEADER = 16 };

/*
 * Real logs compress 10 to 50 times. A small archive that expands far more could keep a reader busy
 * for hours, so the ratio is limited once UNCHECKED_BYTES have come out.
 */
enum { UNCHECKED_BYTES = 64 << 20, MAX_EXPANSION = 500 };

static size_t read_file(FILE *file, void *bytes, size_t size, const char **error)
{
    const size_t count = fread(bytes, 1, size, file);
    if (count < size && ferror(file)) {
        *error = errno_text(errno);
    }
    return count;
}

static bool starts_with(const struct decompressor *source, const char *magic)
{
    return source->end >= strlen(magic) && memcmp(source->packed, magic, strlen(magic)) == 0;
}

void decompressor_open(struct decompressor *source, FILE *file, const char **error)
{
    *source = (struct decompressor){.file = file};
    source->end = read_file(file, source->packed, sizeof source->packed, error);
    bool ready = true;
    if (starts_with(source, "\x1f\x8b")) {
        source->compression = COMPRESSION_GZIP;
        ready = inflateInit2(&source->gzip, MAX_WBITS + GZIP_HEADER) == Z_OK;
    } else if (starts_with(source, "\x28\xb5\x2f\xfd") || starts_with(source, "\x50\x2a\x4d\x18")) {
        source->compression = COMPRESSION_ZSTD;
        source->zstd = ZSTD_createDStream();
        ready = source->zstd != NULL;
    } else if (starts_with(source, "\xfd"
                                   "7zXZ") ||
               starts_with(source, "BZh91AY") || starts_with(source, "PK\x03\x04")) {
        *error = "only gzip and zstd are read directly; unpack this file first";
    }
    *error = ready ? *error : "out of memory";
}

void decompressor_close(struct decompressor *source)
{
    if (source->compression == COMPRESSION_GZIP) {
        inflateEnd(&source->gzip);
    }
    ZSTD_freeDStream(source->zstd);
}

/* A file may be several gzip members in a row, so the stream is reset at the end of each. */
static size_t unpack_gzip(struct decompressor *source, void *bytes, size_t size, const char **error)
{
    z_stream *stream = &source->gzip;
    stream->next_in = source->packed + source->start;
    stream->avail_in = (uInt)(source->end - source->start);
    stream->next_out = bytes;
    stream->avail_out = (uInt)min_u64(size, UINT32_MAX);
    const int status = inflate(stream, Z_NO_FLUSH);
    const size_t count = min_u64(size, UINT32_MAX) - stream->avail_out;
    source->start = source->end - stream->avail_in;
    source->mid_stream = status != Z_STREAM_END;
    if (status == Z_STREAM_END) {
        inflateReset(stream);
    } else if (status != Z_OK && status != Z_BUF_ERROR) {
        *error = status == Z_MEM_ERROR ? "out of memory" : DAMAGED;
    }
    return count;
}

static const char *zstd_problem(size_t status)
{
    switch (ZSTD_getErrorCode(status)) {
    case ZSTD_error_frameParameter_windowTooLarge:
        return "it was packed with a window above 128 MiB; unpack it into a pipe";
    case ZSTD_error_memory_allocation:
        return "out of memory";
    default:
        return DAMAGED;
    }
}

static size_t unpack_zstd(struct decompressor *source, void *bytes, size_t size, const char **error)
{
    ZSTD_inBuffer in = {source->packed, source->end, source->start};
    ZSTD_outBuffer out = {bytes, size, 0};
    const size_t status = ZSTD_decompressStream(source->zstd, &out, &in);
    source->start = in.pos;
    source->mid_stream = status != 0;
    *error = ZSTD_isError(status) ? zstd_problem(status) : *error;
    return out.pos;
}

size_t decompressor_read(struct decompressor *source, void *buffer, size_t size, const char **error)
{
    uint8_t *bytes = buffer;
    size_t done = 0;
    if (source->compression == COMPRESSION_NONE) {
        done = min_u64(source->end - source->start, size);
        memcpy(bytes, source->packed + source->start, done);
        source->start += done;
        return done + read_file(source->file, bytes + done, size - done, error);
    }
    while (done < size && !*error) {
        if (source->start == source->end) {
            source->start = 0;
            source->end = read_file(source->file, source->packed, sizeof source->packed, error);
        }
        if (source->end == 0 && !source->mid_stream) {
            break;
        }
        const size_t start = source->start;
        const size_t count = (source->compression == COMPRESSION_GZIP ? unpack_gzip : unpack_zstd)(
            source, bytes + done, size - done, error);
        if (count == 0 && source->end == 0 && source->mid_stream) {
            *error = "the compressed file is truncated";
        }
        source->packed_bytes += source->start - start;
        source->unpacked_bytes += count;
        if (source->unpacked_bytes >
            max_u64(UNCHECKED_BYTES, source->packed_bytes * MAX_EXPANSION)) {
            *error =
                "the file expands more than 500 times; if that is right, unpack it into a pipe";
        }
        done += count;
    }
    return done;
}
