#include "trace/io/packings.h"

#include "base/arith.h"

#include <errno.h>
#include <string.h>

/* An archive comes first, because the name of a tar's first member may start like anything. */
static const struct packing packings[] = {
    {"ustar", 257, .add_format = archive_read_support_format_tar},
    {"PK\x03\x04", .add_format = archive_read_support_format_zip_streamable},
    {"PK\x05\x06", .refusal = "the archive is empty"},
    {"\x1f\x8b", .filter = ARCHIVE_FILTER_GZIP},
    {"\x28\xb5\x2f\xfd", .filter = ARCHIVE_FILTER_ZSTD},
    {"\x50\x2a\x4d\x18", .filter = ARCHIVE_FILTER_ZSTD}, /* pzstd starts with a skippable frame */
    {"\3757zXZ", .filter = ARCHIVE_FILTER_XZ},
    {"BZh", .filter = ARCHIVE_FILTER_BZIP2},
    {"\x04\x22\x4d\x18", .filter = ARCHIVE_FILTER_LZ4},
    {"\x02\x21\x4c\x18", .filter = ARCHIVE_FILTER_LZ4},
    {"\x1f\x9d", .refusal = "this file was packed by compress; unpack it into a pipe with zcat"},
    {"LZIP\x01", .refusal = "this file was packed by lzip; unpack it into a pipe with lzip -dc"},
    {"\x89LZO", .refusal = "this file was packed by lzop; unpack it into a pipe with lzop -dc"},
    {"!<arch>\n", .refusal = "this is an ar archive; unpack it first"},
    {"7z\xbc\xaf\x27\x1c", .refusal = "this is a 7-Zip archive; unpack it first"},
    {"Rar!\x1a\x07", .refusal = "this is a RAR archive; unpack it first"},
};

/* A log may say "ustar" anywhere, but a tar's header has NULs too. */
const struct packing *packing_of(const uint8_t *start, size_t size)
{
    for (const struct packing *at = packings; at < packings + COUNT_OF(packings); at++) {
        const size_t length = strlen(at->magic);
        if (size >= at->magic_offset + length &&
            memcmp(start + at->magic_offset, at->magic, length) == 0 &&
            (at->magic_offset == 0 || memchr(start, '\0', at->magic_offset))) {
            return at;
        }
    }
    return NULL;
}

/*
 * Left to itself, libarchive would stack up filters whose output could not be counted. It warns
 * when it would have to run another program for a filter, and that is taken as a failure.
 */
bool packing_prepare(const struct packing *packing, struct archive *archive)
{
    if (packing->add_format) {
        return packing->add_format(archive) == ARCHIVE_OK;
    }
    return archive_read_support_format_raw(archive) == ARCHIVE_OK &&
           archive_read_support_format_empty(archive) == ARCHIVE_OK &&
           archive_read_append_filter(archive, packing->filter) == ARCHIVE_OK;
}

static bool mentions(struct archive *archive, const char *words)
{
    const char *message = archive_error_string(archive);
    return message && strcasestr(message, words);
}

const char *packing_problem(const struct packing *packing, struct archive *archive,
                            bool input_ended)
{
    if (archive_errno(archive) == ENOMEM || mentions(archive, "allocat")) {
        return "out of memory";
    }
    if (mentions(archive, "too much memory")) {
        return "it was packed with a window above 128 MiB; unpack it into a pipe";
    }
    if (mentions(archive, "passphrase") || mentions(archive, "encrypt")) {
        return "the archive is encrypted; unpack it first";
    }
    if (mentions(archive, "compression method")) {
        return "the archive's method of compression is not one that is read; unpack it first";
    }
    if (packing->add_format) {
        return input_ended ? "the archive is truncated" : "the archive is damaged";
    }
    return input_ended ? "the compressed file is truncated" : PACKING_DAMAGED;
}
