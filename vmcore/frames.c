#include "vmcore/frames.h"

#include "base/descriptor.h"
#include "base/slow_assert.h"
#include "vmcore/arch.h"

#include <assert.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { WORD_BITS = 64, CHUNK_FRAMES = WORD_BITS * WORD_BITS, HOST_HUGE_PAGE = 2 << 20 };

enum frame_content {
    CONTENT_FRESH, /* zeros, and the host page has never been written */
    CONTENT_STALE, /* zeros, but the host page holds a former owner's data */
    CONTENT_DATA,
};

struct frame_chunk {
    uint64_t open_words; /* bit w is set while free[w] is not 0 */
    uint64_t free[WORD_BITS];
    uint8_t *bytes; /* null until a frame here is written */
    struct frame_state state[CHUNK_FRAMES];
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

static uint32_t chunks_above(const struct frames *frames, uint64_t index)
{
    return (uint32_t)((frames->total - 1) / CHUNK_FRAMES - index);
}

/* Null if the chunk has not come into being. */
static struct frame_chunk *chunk_at(const struct frames *frames, uint64_t index)
{
    const uint32_t position = chunks_above(frames, index);
    return position < frames->listed_chunks ? frames->chunks[position] : NULL;
}

static struct frame_chunk *chunk_of(const struct frames *frames, frame_t frame)
{
    assert(frame < frames->total);
    return chunk_at(frames, frame / CHUNK_FRAMES);
}

static void mark_free(struct frame_chunk *chunk, uint32_t slot)
{
    chunk->free[slot / WORD_BITS] |= bit_u64(slot % WORD_BITS);
    chunk->open_words |= bit_u64(slot / WORD_BITS);
}

/* Makes the list of chunks reach down to the one at `index`. False if memory is short. */
static bool list_chunk(struct frames *frames, uint32_t index)
{
    const uint32_t position = chunks_above(frames, index);
    if (position < frames->listed_chunks) {
        return true;
    }
    const uint32_t count = (uint32_t)min_u64(2 * position + 1, chunk_count(frames));
    struct frame_chunk **chunks = pool_grow(frames->pool, frames->chunks,
                                            frames->listed_chunks * sizeof(struct frame_chunk *),
                                            count * sizeof(struct frame_chunk *));
    if (chunks) {
        frames->chunks = chunks;
        frames->listed_chunks = count;
    }
    return chunks != NULL;
}

static struct frame_chunk *ensure_chunk(struct frames *frames, uint32_t index)
{
    if (chunk_at(frames, index)) {
        return chunk_at(frames, index);
    }
    struct frame_chunk *chunk =
        list_chunk(frames, index) ? pool_alloc(frames->pool, sizeof *chunk) : NULL;
    if (!chunk) {
        return NULL;
    }
    const uint32_t remaining = frames->total - index * CHUNK_FRAMES;
    for (uint32_t word = 0; word < WORD_BITS && word * WORD_BITS < remaining; word++) {
        const uint32_t left = remaining - word * WORD_BITS;
        chunk->free[word] = left < WORD_BITS ? bit_u64(left) - 1 : UINT64_MAX;
        chunk->open_words |= bit_u64(word);
    }
    frames->chunks[chunks_above(frames, index)] = chunk;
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
    chunk->state[slot].references = 1;
    if (++frames->in_use > frames->peak_in_use) {
        frames->peak_in_use = frames->in_use;
    }
}

vmsim_status_t frames_init(struct frames *frames, struct pool *pool, uint32_t page_shift,
                           uint64_t bytes)
{
    const uint64_t total = bytes >> page_shift;
    if (total == 0 || total > FRAMES_MAX) {
        return VMSIM_INVALID_ARGS;
    }
    *frames = (struct frames){
        .pool = pool, .page_shift = page_shift, .total = (uint32_t)total, .file = -1};
    frames->open_chunks = chunk_count(frames);
    return VMSIM_OK;
}

void frames_destroy(struct frames *frames)
{
    if (frames->file >= 0) {
        close(frames->file);
    }
    for (uint32_t i = 0; i < frames->listed_chunks; i++) {
        struct frame_chunk *chunk = frames->chunks[i];
        if (chunk && chunk->bytes) {
            munmap(chunk->bytes, chunk_bytes(frames));
        }
        pool_free(frames->pool, chunk, sizeof *chunk);
    }
    pool_free(frames->pool, frames->chunks, frames->listed_chunks * sizeof(struct frame_chunk *));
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
            const uint32_t word = lowest_bit(chunk->open_words);
            *frame = index * CHUNK_FRAMES + word * WORD_BITS + lowest_bit(chunk->free[word]);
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
        const struct frame_chunk *chunk = chunk_at(frames, frame / CHUNK_FRAMES);
        if (!chunk) {
            frame |= CHUNK_FRAMES - 1;
        } else if (chunk->state[frame % CHUNK_FRAMES].references != 0) {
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
    assert(run->count > 0 && is_power_of_two(run->align));
    if (!find_run(frames, run, first)) {
        return VMSIM_NO_SPACE;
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
    chunk_of(frames, frame)->state[frame % CHUNK_FRAMES].references++;
}

void frame_release(struct frames *frames, frame_t frame)
{
    struct frame_chunk *chunk = chunk_of(frames, frame);
    const uint32_t slot = frame % CHUNK_FRAMES;
    assert(chunk->state[slot].references > 0);
    if (--chunk->state[slot].references > 0) {
        return;
    }
    if (chunk->content[slot] == CONTENT_DATA) {
        chunk->content[slot] = CONTENT_STALE;
    }
    chunk->state[slot] = (struct frame_state){0};
    mark_free(chunk, slot);
    frames->in_use--;
    if (frames->open_chunks <= frame / CHUNK_FRAMES) {
        frames->open_chunks = frame / CHUNK_FRAMES + 1;
    }
}

uint32_t frame_references(const struct frames *frames, frame_t frame)
{
    const struct frame_chunk *chunk = chunk_of(frames, frame);
    return chunk ? chunk->state[frame % CHUNK_FRAMES].references : 0;
}

struct frame_state *frame_state(const struct frames *frames, frame_t frame)
{
    slow_assert(frame_references(frames, frame) > 0);
    return &chunk_of(frames, frame)->state[frame % CHUNK_FRAMES];
}

bool frame_has_data(const struct frames *frames, frame_t frame)
{
    const struct frame_chunk *chunk = frame == ZERO_FRAME ? NULL : chunk_of(frames, frame);
    return chunk && chunk->content[frame % CHUNK_FRAMES] == CONTENT_DATA;
}

const uint8_t *frame_bytes(const struct frames *frames, frame_t frame)
{
    static const uint8_t zeros[ARCH_MAX_PAGE_SIZE];
    const size_t slot = frame % CHUNK_FRAMES;
    return frame_has_data(frames, frame)
               ? chunk_of(frames, frame)->bytes + (slot << frames->page_shift)
               : zeros;
}

/* Maps a chunk's bytes, over the old ones if it has any. */
static bool map_bytes(const struct frames *frames, struct frame_chunk *chunk, uint32_t index)
{
    const bool shared = frames->file >= 0;
    void *bytes = mmap(chunk->bytes, chunk_bytes(frames), PROT_READ | PROT_WRITE,
                       (shared ? MAP_SHARED : MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE) |
                           (chunk->bytes ? MAP_FIXED : 0),
                       frames->file, shared ? (off_t)(index * chunk_bytes(frames)) : 0);
    if (bytes == MAP_FAILED) {
        return false;
    }
    chunk->bytes = bytes;
    return chunk->bytes != NULL;
}

static int new_file(const struct frames *frames)
{
    const int file = descriptor_raise(memfd_create("vmsim", MFD_CLOEXEC));
    if (file >= 0 && ftruncate(file, (off_t)(chunk_count(frames) * chunk_bytes(frames))) != 0) {
        close(file);
        return -1;
    }
    return file;
}

vmsim_status_t frames_share(struct frames *frames)
{
    assert(frames->file < 0 && frames->in_use == 0);
    frames->file = new_file(frames);
    return frames->file >= 0 ? VMSIM_OK : VMSIM_NO_MEMORY;
}

/* Writes each run of frames with data. */
static bool copy_chunk(const struct frames *frames, uint32_t index, int file)
{
    const struct frame_chunk *chunk = chunk_at(frames, index);
    for (size_t first = 0, end = 0; chunk && first < CHUNK_FRAMES; first = ++end) {
        while (end < CHUNK_FRAMES && chunk->content[end] == CONTENT_DATA) {
            end++;
        }
        const size_t offset = first << frames->page_shift;
        const size_t size = (end - first) << frames->page_shift;
        if (size > 0 && pwrite(file, chunk->bytes + offset, size,
                               (off_t)(index * chunk_bytes(frames) + offset)) != (ssize_t)size) {
            return false;
        }
    }
    return true;
}

int frames_copy_file(const struct frames *frames)
{
    const int file = new_file(frames);
    for (uint32_t index = 0; file >= 0 && index < chunk_count(frames); index++) {
        if (!copy_chunk(frames, index, file)) {
            close(file);
            return -1;
        }
    }
    return file;
}

bool frames_adopt_file(struct frames *frames, int file)
{
    assert(frames->file >= 0 && file >= 0);
    close(frames->file);
    frames->file = file;
    for (uint32_t index = 0; index < chunk_count(frames); index++) {
        if (chunk_at(frames, index) && chunk_at(frames, index)->bytes &&
            !map_bytes(frames, chunk_at(frames, index), index)) {
            return false;
        }
    }
    return true;
}

/*
 * Misses in the host's TLB slow down accesses that range over much memory. So if this first write
 * to a slot ends a run of written frames as long as a huge page, the next such run is asked to be
 * one. That can at worst double the host memory, and if the host refuses, it only runs slower.
 */
static void advise_huge_page(const struct frames *frames, struct frame_chunk *chunk, size_t slot)
{
    const size_t end = slot + 1;
    const size_t span = HOST_HUGE_PAGE >> frames->page_shift;
    if (frames->file < 0 && end % span == 0 && end < CHUNK_FRAMES &&
        !memchr(&chunk->content[end - span], CONTENT_FRESH, span - 1)) {
        (void)madvise(chunk->bytes + (end << frames->page_shift), HOST_HUGE_PAGE, MADV_HUGEPAGE);
    }
}

uint8_t *frame_writable_bytes(struct frames *frames, frame_t frame)
{
    slow_assert(frame_references(frames, frame) > 0);
    struct frame_chunk *chunk = chunk_of(frames, frame);
    if (!chunk->bytes && !map_bytes(frames, chunk, frame / CHUNK_FRAMES)) {
        return NULL;
    }
    const size_t slot = frame % CHUNK_FRAMES;
    uint8_t *page = chunk->bytes + (slot << frames->page_shift);
    if (chunk->content[slot] == CONTENT_STALE) {
        memset(page, 0, bit_u64(frames->page_shift));
    } else if (chunk->content[slot] == CONTENT_FRESH) {
        advise_huge_page(frames, chunk, slot);
    }
    chunk->content[slot] = CONTENT_DATA;
    return page;
}

uint64_t frames_total_references(const struct frames *frames)
{
    uint64_t total = 0;
    for (uint32_t index = 0; index < chunk_count(frames); index++) {
        for (size_t slot = 0; chunk_at(frames, index) && slot < CHUNK_FRAMES; slot++) {
            total += chunk_at(frames, index)->state[slot].references;
        }
    }
    return total;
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
