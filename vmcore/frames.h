/*
 * Physical memory.
 *
 * Frames are numbered from physical address 0 and counted by reference. They are described in
 * chunks that come into being on first use, and a frame gets host memory only when it is first
 * written: until then it reads as zeros. So a large machine costs what its users touch.
 *
 * Single frames come from the top of memory, which leaves the bottom for the requests that need
 * a run, an alignment or an address limit.
 */
#ifndef VMCORE_FRAMES_H
#define VMCORE_FRAMES_H

#include "vmcore/pool.h"

typedef uint32_t frame_t;

#define FRAMES_MAX (UINT32_C(1) << 30)

/* Reads as zeros, is never written, and is not part of memory. */
#define ZERO_FRAME FRAMES_MAX

struct frame_chunk;

struct frames {
    struct pool *pool;
    struct frame_chunk **chunks;
    uint32_t page_shift;
    uint32_t total;
    uint32_t in_use;
    uint32_t open_chunks; /* the chunks from this index up are full */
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

/* New frames read as zeros and have one reference. */
vmsim_status_t frames_alloc(struct frames *frames, frame_t *frame);
vmsim_status_t frames_alloc_run(struct frames *frames, const struct frame_run *run, frame_t *first);

void frame_retain(struct frames *frames, frame_t frame);
void frame_release(struct frames *frames, frame_t frame);
uint32_t frame_references(const struct frames *frames, frame_t frame);

const uint8_t *frame_bytes(const struct frames *frames, frame_t frame);

/* Gives the frame host memory. Null if the host has none. */
uint8_t *frame_writable_bytes(struct frames *frames, frame_t frame);

/* Null if the counts and bitmaps agree; otherwise what is wrong. */
const char *frames_check(const struct frames *frames);

#endif
