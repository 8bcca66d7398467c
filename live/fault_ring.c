#include "live/fault_ring.h"

#include "trace/events/event.h"

#include <linux/perf_event.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Rings count as locked memory. At this size, the usual limit of 8 MiB allows about 60 threads. */
#define DATA_BYTES (32 * TRACE_PAGE)
#define RING_BYTES (TRACE_PAGE + DATA_BYTES)

/* Room for a sample, and for the record of lost ones that may have to precede it. */
enum { ROOM_FOR_SAMPLE = 64 };

bool fault_ring_open(struct fault_ring *ring, pid_t tid)
{
    /* Minor faults are reported once served, so an access that was refused never shows. */
    struct perf_event_attr event = {
        .type = PERF_TYPE_SOFTWARE,
        .size = sizeof event,
        .config = PERF_COUNT_SW_PAGE_FAULTS_MIN,
        .sample_period = 1,
        .sample_type = PERF_SAMPLE_ADDR,
        .exclude_kernel = 1,
        .exclude_hv = 1,
    };
    const int descriptor =
        (int)syscall(SYS_perf_event_open, &event, tid, -1, -1, PERF_FLAG_FD_CLOEXEC);
    if (descriptor < 0) {
        return false;
    }
    /* The mapping keeps the event alive. */
    void *memory = mmap(NULL, RING_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    close(descriptor);
    ring->shared = memory == MAP_FAILED ? NULL : memory;
    return ring->shared != NULL;
}

void fault_ring_close(struct fault_ring *ring)
{
    if (ring->shared) {
        munmap(ring->shared, RING_BYTES);
        ring->shared = NULL;
    }
}

static uint64_t unread_bytes(const struct fault_ring *ring)
{
    const struct perf_event_mmap_page *shared = ring->shared;
    return shared ? __atomic_load_n(&shared->data_head, __ATOMIC_ACQUIRE) - shared->data_tail : 0;
}

bool fault_ring_is_full(const struct fault_ring *ring)
{
    return unread_bytes(ring) > DATA_BYTES - ROOM_FOR_SAMPLE;
}

/* Records are made of 8-byte words, so a record may wrap around but a word never does. */
static const void *word_at(const struct fault_ring *ring, uint64_t position)
{
    return (const char *)ring->shared + TRACE_PAGE + position % DATA_BYTES;
}

bool fault_ring_take(struct fault_ring *ring, uint64_t *address)
{
    while (unread_bytes(ring) > 0) {
        const uint64_t tail = ring->shared->data_tail;
        struct perf_event_header header;
        memcpy(&header, word_at(ring, tail), sizeof header);
        memcpy(address, word_at(ring, tail + sizeof header), sizeof *address);
        __atomic_store_n(&ring->shared->data_tail, tail + header.size, __ATOMIC_RELEASE);
        if (header.type == PERF_RECORD_SAMPLE) {
            return true;
        }
    }
    return false;
}
