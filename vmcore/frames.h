/*
 * Physical memory.
 *
 * Frames are numbered from physical address 0 and counted by reference. They are described in
 * chunks that come into being on first use, and a frame gets host memory only when it is first
 * written: until then it reads as zeros. So a large machine costs what its users touch.
 *
 * Single frames come from the top of memory, which leaves the bottom for the requests that need
 * a run, an alignment or an address limit. Within a chunk they ascend, so that pages touched in
 * order are neighbours in the host too.
 */
#ifndef VMCORE_FRAMES_H
#define VMCORE_FRAMES_H

#include "base/pool.h"

typedef uint32_t frame_t;

#define FRAMES_MAX (UINT32_C(1) << 30)

/* Reads as zeros, is never written, and is not part of memory. */
#define ZERO_FRAME FRAMES_MAX

struct frame_chunk;

/*
 * The allocator maintains `references`. The other fields belong to vmo/, and are 0 in a free frame.
 */
struct frame_state {
    uint32_t references;
    uint32_t twin;
    uint16_t pins;
    bool fetched; /* by a fault or a call, since the clock last passed */
    bool stays;   /* only while the clock makes its last try: see vmo/reclaim.c */
};

struct frames {
    struct pool *pool;
    struct frame_chunk **chunks; /* from the top of memory down, as far as any has been needed */
    uint32_t listed_chunks;
    uint32_t page_shift;
    uint32_t total;
    uint32_t in_use;
    uint32_t peak_in_use;
    uint32_t open_chunks; /* the chunks from this index up are full */
    int file; /* holds the bytes, at their physical addresses; -1 if they are private memory */
};

/* A physically contiguous request. */
struct frame_run {
    uint64_t count;
    uint64_t align; /* of the physical address, in bytes: a power of two */
    uint64_t limit; /* the run ends at or below this physical address */
};

/* VMSIM_INVALID_ARGS unless `bytes` holds between 1 and FRAMES_MAX frames. */
vmsim_status_t frames_init(struct frames *frames, struct pool *pool, uint32_t page_shift,
                           uint64_t bytes);
void frames_destroy(struct frames *frames);

/*
 * Keeps the frames' bytes in a memory file, so that the host can map them at other addresses too.
 * Call it before any frame is allocated.
 */
vmsim_status_t frames_share(struct frames *frames);

/* Returns a new memory file with the same data, or -1. Adopting a file closes the old one. */
int frames_copy_file(const struct frames *frames);
bool frames_adopt_file(struct frames *frames, int file);

/* New frames read as zeros and have one reference. */
vmsim_status_t frames_alloc(struct frames *frames, frame_t *frame);

/* VMSIM_NO_SPACE if no such run is free, which unlike VMSIM_NO_MEMORY an eviction may cure. */
vmsim_status_t frames_alloc_run(struct frames *frames, const struct frame_run *run, frame_t *first);

void frame_retain(struct frames *frames, frame_t frame);
void frame_release(struct frames *frames, frame_t frame);
uint32_t frame_references(const struct frames *frames, frame_t frame);

/* The frame must be in use. */
struct frame_state *frame_state(const struct frames *frames, frame_t frame);

/* Whether it has been written since it was allocated. */
bool frame_has_data(const struct frames *frames, frame_t frame);

const uint8_t *frame_bytes(const struct frames *frames, frame_t frame);

/* Gives the frame host memory. Null if the host has none. */
uint8_t *frame_writable_bytes(struct frames *frames, frame_t frame);

uint64_t frames_total_references(const struct frames *frames);

/* Null if the counts and bitmaps agree; otherwise what is wrong. */
const char *frames_check(const struct frames *frames);

#endif
