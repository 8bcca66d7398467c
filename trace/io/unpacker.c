#include "trace/io/unpacker.h"

#include "base/arith.h"
#include "trace/io/errno_text.h"
#include "trace/io/gzip_check.h"
#include "trace/io/packings.h"

#include <archive_entry.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

/*
 * Any file may unpack to FREE_BYTES, or to MAX_RATIO times its size. Each line of data earns
 * BYTES_PER_LINE more, up to MAX_EARNED_BYTES.
 */
#define FREE_BYTES (64 * MIB)
#define MAX_EARNED_BYTES (2 * GIB)
enum { MAX_RATIO = 500, BYTES_PER_LINE = 512, MAX_DEPTH = 4 };

/* libarchive looks a little way ahead, so the end of one chunk is kept in front of the next. */
enum { CHUNK_BYTES = 16384, KEPT_BYTES = 64 };

struct layer {
    struct unpacker *unpacker;
    struct layer *outer; /* null for the file itself, which needs only `start` below */
    uint32_t depth;
    const struct packing *packing;
    struct archive *archive;
    struct gzip_check gzip;
    bool input_ended;
    bool output_ended;  /* of the current entry */
    uint64_t input_end; /* how many bytes libarchive has been given */
    size_t chunk_size;
    uint8_t input[KEPT_BYTES + CHUNK_BYTES];
    struct {
        size_t given;
        size_t size;
        uint8_t bytes[PACKING_SIGN_BYTES];
    } start; /* of the output, which was read ahead to see whether it is packed too */
};

static bool fail(struct unpacker *unpacker, const char *problem)
{
    unpacker->error = unpacker->error ? unpacker->error : problem;
    return false;
}

static bool fail_in(const struct layer *layer)
{
    return fail(layer->unpacker,
                packing_problem(layer->packing, layer->archive, layer->input_ended));
}

static void check_expansion(struct unpacker *unpacker)
{
    const uint64_t free_bytes = max_u64(FREE_BYTES, unpacker->packed_bytes * MAX_RATIO);
    if (unpacker->unpacked_bytes > free_bytes + MAX_EARNED_BYTES) {
        fail(unpacker, "the file expands more than 500 times, and to more than 2 GiB; if that is "
                       "right, unpack it into a pipe");
    } else if (unpacker->unpacked_bytes > free_bytes + unpacker->data_lines * BYTES_PER_LINE) {
        fail(unpacker, "the file expands more than 500 times, into little that is a log; if that "
                       "is right, unpack it into a pipe");
    }
}

static void check_end(struct layer *layer);

static size_t read_file(struct unpacker *unpacker, uint8_t *bytes, size_t size)
{
    const size_t count = fread(bytes, 1, size, unpacker->file);
    if (count < size && ferror(unpacker->file)) {
        fail(unpacker, errno_text(errno));
    }
    unpacker->packed_bytes += count;
    return count;
}

static size_t read_entry(struct layer *layer, uint8_t *bytes, size_t size)
{
    const la_ssize_t status = archive_read_data(layer->archive, bytes, size);
    if (status < 0) {
        fail_in(layer);
        return 0;
    }
    const size_t count = (size_t)status;
    if (layer->packing->filter == ARCHIVE_FILTER_GZIP) {
        gzip_check_text(&layer->gzip, bytes, count);
    }
    layer->unpacker->unpacked_bytes += count;
    check_expansion(layer->unpacker);
    if (count == 0 && layer->packing->filter) {
        check_end(layer);
    }
    return count;
}

static size_t read_layer(struct layer *layer, uint8_t *bytes, size_t size)
{
    size_t done = min_u64(layer->start.size - layer->start.given, size);
    memmove(bytes, layer->start.bytes + layer->start.given, done);
    layer->start.given += done;
    while (done < size && !layer->output_ended && !layer->unpacker->error) {
        const size_t count = layer->outer ? read_entry(layer, bytes + done, size - done)
                                          : read_file(layer->unpacker, bytes + done, size - done);
        layer->output_ended = count == 0;
        done += count;
    }
    return done;
}

static la_ssize_t give_chunk(struct archive *archive, void *context, const void **chunk)
{
    (void)archive;
    struct layer *layer = context;
    uint8_t *bytes = layer->input + KEPT_BYTES;
    memmove(layer->input, layer->input + layer->chunk_size, KEPT_BYTES);
    layer->chunk_size = read_layer(layer->outer, bytes, CHUNK_BYTES);
    layer->input_end += layer->chunk_size;
    layer->input_ended = layer->chunk_size == 0;
    if (layer->packing->filter == ARCHIVE_FILTER_GZIP) {
        gzip_check_packed(&layer->gzip, bytes, layer->chunk_size);
    }
    *chunk = bytes;
    return layer->unpacker->error ? ARCHIVE_FATAL : (la_ssize_t)layer->chunk_size;
}

static bool is_zeros(const uint8_t *bytes, size_t size)
{
    return size == 0 || (bytes[0] == 0 && memcmp(bytes, bytes + 1, size - 1) == 0);
}

/*
 * Checks what follows the compressed data, which libarchive would pass over. Zeros are a tape's or
 * a block device's padding, and anything else is a part of the log that would be lost.
 */
static void check_end(struct layer *layer)
{
    const size_t held = KEPT_BYTES + layer->chunk_size;
    const uint64_t unused = layer->input_end - (uint64_t)archive_filter_bytes(layer->archive, -1);
    bool padded =
        unused <= held - GZIP_TRAILER_BYTES && is_zeros(layer->input + held - unused, unused);
    if (padded && layer->packing->filter == ARCHIVE_FILTER_GZIP &&
        !gzip_check_passes(&layer->gzip, layer->input + held - unused - GZIP_TRAILER_BYTES)) {
        fail(layer->unpacker, PACKING_DAMAGED);
    }
    for (const void *chunk; padded && give_chunk(layer->archive, layer, &chunk) > 0;) {
        padded = is_zeros(chunk, layer->chunk_size);
    }
    if (!padded) {
        fail(layer->unpacker, "the compressed file is truncated, or other data follows it");
    }
}

static struct layer *add_layer(struct unpacker *unpacker)
{
    struct layer *layer = calloc(1, sizeof *layer);
    if (!layer) {
        fail(unpacker, "out of memory");
        return NULL;
    }
    layer->unpacker = unpacker;
    layer->outer = unpacker->innermost;
    layer->depth = layer->outer ? layer->outer->depth + 1 : 0;
    unpacker->innermost = layer;
    return layer;
}

static void remove_layer(struct unpacker *unpacker)
{
    struct layer *layer = unpacker->innermost;
    unpacker->innermost = layer->outer;
    if (layer->archive) {
        unpacker->member = layer->packing->add_format ? NULL : unpacker->member;
        archive_read_free(layer->archive);
    }
    free(layer);
}

static bool start_unpacking(struct unpacker *unpacker, const struct packing *packing)
{
    if (unpacker->innermost->depth == MAX_DEPTH) {
        return fail(unpacker, "the file is packed more than four times over; unpack it first");
    }
    struct layer *layer = add_layer(unpacker);
    if (!layer || !(layer->archive = archive_read_new())) {
        return fail(unpacker, "out of memory");
    }
    layer->packing = packing;
    unpacker->is_archive |= packing->add_format != NULL;
    if (!packing_prepare(packing, layer->archive)) {
        return fail(unpacker, "this system's libarchive cannot read the file; unpack it first");
    }
    /* An error in the first bytes makes libarchive take the data for empty, but leaves its message.
     */
    return (archive_read_open(layer->archive, layer, NULL, give_chunk, NULL) == ARCHIVE_OK &&
            !archive_error_string(layer->archive)) ||
           fail_in(layer);
}

/* Reads to the end of the entry, so that its checksum is tested and its bytes are counted. */
static void skip_rest(struct layer *layer)
{
    uint8_t bytes[4096];
    while (read_layer(layer, bytes, sizeof bytes) > 0) {
    }
}

/* macOS keeps each file's attributes in a member of its own, named "._FILE". */
static bool is_member(struct archive_entry *entry, const char *name)
{
    return archive_entry_filetype(entry) == AE_IFREG && !archive_entry_hardlink(entry) &&
           strncmp(basename(name), "._", 2) != 0;
}

/* Compressed data is one entry, even if it is empty, though libarchive then finds none. */
static bool start_only_entry(struct layer *layer)
{
    struct archive_entry *entry;
    if (layer->output_ended) {
        return false;
    }
    const int status = archive_read_next_header(layer->archive, &entry);
    if (status == ARCHIVE_EOF) {
        layer->output_ended = true;
        check_end(layer);
    }
    return status == ARCHIVE_OK || status == ARCHIVE_EOF || fail_in(layer);
}

/* A warning means only that a name or an attribute could not be converted. */
static bool next_entry(struct layer *layer)
{
    struct archive_entry *entry;
    while (!layer->unpacker->error) {
        const int status = archive_read_next_header(layer->archive, &entry);
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN) {
            return status != ARCHIVE_EOF && fail_in(layer);
        }
        layer->output_ended = false;
        const char *name = archive_entry_pathname(entry);
        layer->unpacker->member = name ? name : "?";
        if (is_member(entry, layer->unpacker->member)) {
            return true;
        }
        skip_rest(layer);
    }
    return false;
}

/* Starts the next entry of the innermost layer that has one, and removes those that do not. */
static bool advance(struct unpacker *unpacker)
{
    while (unpacker->innermost->outer && !unpacker->error) {
        struct layer *layer = unpacker->innermost;
        if (layer->packing->filter ? start_only_entry(layer) : next_entry(layer)) {
            return true;
        }
        remove_layer(unpacker);
        skip_rest(unpacker->innermost);
    }
    return false;
}

/* Adds layers until the bytes that come out are not packed. */
static bool reach_member(struct unpacker *unpacker)
{
    for (;;) {
        struct layer *layer = unpacker->innermost;
        layer->start.given = layer->start.size = 0;
        layer->start.size = read_layer(layer, layer->start.bytes, sizeof layer->start.bytes);
        const struct packing *packing = packing_of(layer->start.bytes, layer->start.size);
        if (!packing || (packing->refusal && unpacker->is_archive)) {
            return !unpacker->error;
        }
        if (packing->refusal) {
            return fail(unpacker, packing->refusal);
        }
        if (!start_unpacking(unpacker, packing) || !advance(unpacker)) {
            return false;
        }
    }
}

void unpacker_open(struct unpacker *unpacker, FILE *file)
{
    *unpacker = (struct unpacker){.file = file};
    if (add_layer(unpacker)) {
        reach_member(unpacker);
    }
}

void unpacker_close(struct unpacker *unpacker)
{
    while (unpacker->innermost) {
        remove_layer(unpacker);
    }
}

size_t unpacker_read(struct unpacker *unpacker, void *bytes, size_t size)
{
    return unpacker->error ? 0 : read_layer(unpacker->innermost, bytes, size);
}

bool unpacker_next(struct unpacker *unpacker)
{
    if (unpacker->error) {
        return false;
    }
    skip_rest(unpacker->innermost);
    return advance(unpacker) && reach_member(unpacker);
}
