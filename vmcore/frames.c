#include "vmcore/frames.h"

#include "vmcore/arch.h"

#include <assert.h>
#include <string.h>
#include <sys/mman.h>

enum { WORD_BITS = 64, CHUNK_FRAMES = WORD_BITS * WORD_BITS };

enum frame_content {
    CONTENT_FRESH, /* zeros, and the host page has never been written */
    CONTENT_STALE, /* zeros, but the host page holds a former owner's data */
    CONTENT_DATA,
};

struct frame_chunk {
    uint64_t open_words; /* bit w is set while free[w] is not 0 */
    uint64_t free[WORD_BITS];
    uint8_t *bytes; /* null until a frame here is written */
    uint32_t references[CHUNK_FRAMES];
    uint8_t content[CHUNK_FRAMES]; /* enum frame_content */
};

static uint32_t chunk_count(const struct frames *frames)
{
    return (frames->total + CHUNK_FRAMES - 1) / CHUNK_FRAMES;
}

static size_t chunk_bytes(const struct frames *frames)
{
    return (size_t)CHUNK_FRAMES << frames->page_shift;
}

static struct frame_chunk *chunk_of(const struct frames *frames, frame_t frame)
{
    assert(frame < frames->total);
    return frames->chunks[frame / CHUNK_FRAMES];
}

static void mark_free(struct frame_chunk *chunk, uint32_t slot)
{
    chunk->free[slot / WORD_BITS] |= bit_u64(slot % WORD_BITS);
    chunk->open_words |= bit_u64(slot / WORD_BITS);
}

static struct frame_chunk *ensure_chunk(struct frames *frames, uint32_t index)
{
    if (frames->chunks[index]) {
        return frames->chunks[index];
    }
    struct frame_chunk *chunk = pool_alloc(frames->pool, sizeof *chunk);
    if (!chunk) {
        return NULL;
    }
    const uint32_t remaining = frames->total - index * CHUNK_FRAMES;
    for (uint32_t slot = 0; slot < CHUNK_FRAMES && slot < remaining; slot++) {
        mark_free(chunk, slot);
    }
    frames->chunks[index] = chunk;
    return chunk;
}

static void claim(struct frames *frames, frame_t frame)
{
    struct frame_chunk *chunk = chunk_of(frames, frame);
    const uint32_t slot = frame % CHUNK_FRAMES;
    chunk->free[slot / WORD_BITS] &= ~bit_u64(slot % WORD_BITS);
    if (chunk->free[slot / WORD_BITS] == 0) {
        chunk->open_words &= ~bit_u64(slot / WORD_BITS);
    }
    chunk->references[slot] = 1;
    frames->in_use++;
}

vmsim_status_t frames_init(struct frames *frames, struct pool *pool, uint32_t page_shift,
                           uint64_t bytes)
{
    const uint64_t total = bytes >> page_shift;
    if (total == 0 || total > FRAMES_MAX) {
        return VMSIM_INVALID_ARGS;
    }
    *frames = (struct frames){.pool = pool, .page_shift = page_shift, .total = (uint32_t)total};
    frames->open_chunks = chunk_count(frames);
    frames->chunks = pool_alloc(pool, chunk_count(frames) * sizeof(struct frame_chunk *));
    return frames->chunks ? VMSIM_OK : VMSIM_NO_MEMORY;
}

void frames_destroy(struct frames *frames)
{
    for (uint32_t i = 0; i < chunk_count(frames); i++) {
        struct frame_chunk *chunk = frames->chunks[i];
        if (chunk && chunk->bytes) {
            munmap(chunk->bytes, chunk_bytes(frames));
        }
        pool_free(frames->pool, chunk, sizeof *chunk);
    }
    pool_free(frames->pool, frames->chunks, chunk_count(frames) * sizeof(struct frame_chunk *));
}

vmsim_status_t frames_alloc(struct frames *frames, frame_t *frame)
{
    for (; frames->open_chunks > 0; frames->open_chunks--) {
        const uint32_t index = frames->open_chunks - 1;
        const struct frame_chunk *chunk = ensure_chunk(frames, index);
        if (!chunk) {
            break;
        }
        if (chunk->open_words != 0) {
            const uint32_t word = highest_bit(chunk->open_words);
            *frame = index * CHUNK_FRAMES + word * WORD_BITS + highest_bit(chunk->free[word]);
            claim(frames, *frame);
            return VMSIM_OK;
        }
    }
    return VMSIM_NO_MEMORY;
}

/* The lowest frame in use in [first, end), or `end`. */
static uint64_t first_in_use(const struct frames *frames, uint64_t first, uint64_t end)
{
    for (uint64_t frame = first; frame < end; frame++) {
        const struct frame_chunk *chunk = frames->chunks[frame / CHUNK_FRAMES];
        if (!chunk) {
            frame |= CHUNK_FRAMES - 1;
        } else if (chunk->references[frame % CHUNK_FRAMES] != 0) {
            return frame;
        }
    }
    return end;
}

static bool find_run(const struct frames *frames, const struct frame_run *run, frame_t *first)
{
    const uint64_t align = max_u64(run->align >> frames->page_shift, 1);
    const uint64_t limit = min_u64(run->limit >> frames->page_shift, frames->total);
    uint64_t start = 0;
    while (start < limit && run->count <= limit - start) {
        const uint64_t obstacle = first_in_use(frames, start, start + run->count);
        if (obstacle == start + run->count) {
            *first = (frame_t)start;
            return true;
        }
        start = align_up(obstacle + 1, align);
    }
    return false;
}

vmsim_status_t frames_alloc_run(struct frames *frames, const struct frame_run *run, frame_t *first)
{
    if (run->count == 0 || !is_power_of_two(run->align)) {
        return VMSIM_INVALID_ARGS;
    }
    if (!find_run(frames, run, first)) {
        return VMSIM_NO_MEMORY;
    }
    const frame_t last = *first + (frame_t)(run->count - 1);
    for (uint32_t index = *first / CHUNK_FRAMES; index <= last / CHUNK_FRAMES; index++) {
        if (!ensure_chunk(frames, index)) {
            return VMSIM_NO_MEMORY;
        }
    }
    for (frame_t frame = *first; frame <= last; frame++) {
        claim(frames, frame);
    }
    return VMSIM_OK;
}

void frame_retain(struct frames *frames, frame_t frame)
{
    assert(frame_references(frames, frame) > 0);
    chunk_of(frames, frame)->references[frame % CHUNK_FRAMES]++;
}

void frame_release(struct frames *frames, frame_t frame)
{
    struct frame_chunk *chunk = chunk_of(frames, frame);
    const uint32_t slot = frame % CHUNK_FRAMES;
    assert(chunk->references[slot] > 0);
    if (--chunk->references[slot] > 0) {
        return;
    }
    if (chunk->content[slot] == CONTENT_DATA) {
        chunk->content[slot] = CONTENT_STALE;
    }
    mark_free(chunk, slot);
    frames->in_use--;
    if (frames->open_chunks <= frame / CHUNK_FRAMES) {
        frames->open_chunks = frame / CHUNK_FRAMES + 1;
    }
}

uint32_t frame_references(const struct frames *frames, frame_t frame)
{
    const struct frame_chunk *chunk = chunk_of(frames, frame);
    return chunk ? chunk->references[frame % CHUNK_FRAMES] : 0;
}

const uint8_t *frame_bytes(const struct frames *frames, frame_t frame)
{
    static const uint8_t zeros[ARCH_MAX_PAGE_SIZE];
    if (frame == ZERO_FRAME) {
        return zeros;
    }
    const struct frame_chunk *chunk = chunk_of(frames, frame);
    const size_t slot = frame % CHUNK_FRAMES;
    return chunk->content[slot] == CONTENT_DATA ? chunk->bytes + (slot << frames->page_shift)
                                                : zeros;
}

uint8_t *frame_writable_bytes(struct frames *frames, frame_t frame)
{
    struct frame_chunk *chunk = chunk_of(frames, frame);
    if (!chunk->bytes) {
        void *bytes = mmap(NULL, chunk_bytes(frames), PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (bytes == MAP_FAILED) {
            return NULL;
        }
        chunk->bytes = bytes;
    }
    const size_t slot = frame % CHUNK_FRAMES;
    uint8_t *page = chunk->bytes + (slot << frames->page_shift);
    if (chunk->content[slot] == CONTENT_STALE) {
        memset(page, 0, bit_u64(frames->page_shift));
    }
    chunk->content[slot] = CONTENT_DATA;
    return page;
}

const char *frames_check(const struct frames *frames)
{
    uint32_t in_use = 0;
    for (frame_t frame = 0; frame < frames->total; frame++) {
        const struct frame_chunk *chunk = chunk_of(frames, frame);
        const uint32_t slot = frame % CHUNK_FRAMES;
        const bool is_free = frame_references(frames, frame) == 0;
        if (is_free && frame / CHUNK_FRAMES >= frames->open_chunks) {
            return "a free frame lies in a chunk that is taken to be full";
        }
        if (!chunk) {
            frame |= CHUNK_FRAMES - 1;
            continue;
        }
        const uint64_t word = chunk->free[slot / WORD_BITS];
        if (is_free != ((word & bit_u64(slot % WORD_BITS)) != 0) ||
            (word != 0) != ((chunk->open_words & bit_u64(slot / WORD_BITS)) != 0)) {
            return "a frame's free bit disagrees with its reference count";
        }
        in_use += !is_free;
    }
    return in_use == frames->in_use ? NULL : "the count of frames in use is wrong";
}
