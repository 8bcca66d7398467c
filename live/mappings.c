#include "live/mappings.h"

#include "live/proc.h"

#include <sys/ioctl.h>
#include <unistd.h>

/* The kernel's procmap_query, which older headers lack. */
struct query {
    uint64_t size;
    uint64_t wanted;
    uint64_t address;
    vmsim_range_t range;
    uint64_t flags;
    uint64_t page_size;
    uint64_t offset;
    uint64_t inode;
    uint32_t device[2];
    uint32_t name_and_build_id_sizes[2];
    uint64_t name_and_build_id[2];
};

#define QUERY_IOCTL _IOWR('f', 17, struct query)

/* The three bits below these are the protection, in mmap's order. */
enum { QUERY_SHARED = 1 << 3, QUERY_OR_NEXT = 1 << 4 };

static bool query(int descriptor, uint64_t address, struct kernel_mapping *found)
{
    struct query query = {.size = sizeof query, .wanted = QUERY_OR_NEXT, .address = address};
    const bool ok = ioctl(descriptor, QUERY_IOCTL, &query) == 0;
    *found = (struct kernel_mapping){query.range, query.inode, query.flags & VMSIM_PROT_ALL,
                                     (query.flags & QUERY_SHARED) != 0};
    return ok;
}

static bool read_until(pid_t tid, uint64_t address, struct kernel_mapping *found)
{
    struct proc_maps maps = proc_maps_open(tid);
    bool is_found = false;
    for (struct call line; !is_found && proc_maps_next(&maps, &line);) {
        *found = (struct kernel_mapping){call_result_range(&line), proc_maps_inode(&maps),
                                         line.content.prot, line.content.shared};
        is_found = found->range.end > address;
    }
    proc_maps_close(&maps);
    return is_found;
}

struct mappings mappings_open(pid_t tid, bool may_query)
{
    const int descriptor = may_query ? proc_open(tid, "maps") : -1;
    struct kernel_mapping first;
    if (descriptor >= 0 && !query(descriptor, 0, &first)) {
        close(descriptor);
        return (struct mappings){-1};
    }
    return (struct mappings){descriptor};
}

void mappings_close(struct mappings mappings)
{
    if (mappings.descriptor >= 0) {
        close(mappings.descriptor);
    }
}

bool mappings_find(struct mappings mappings, pid_t tid, uint64_t address,
                   struct kernel_mapping *found)
{
    return mappings_are_quick(mappings) ? query(mappings.descriptor, address, found)
                                        : read_until(tid, address, found);
}

bool mappings_at(struct mappings mappings, pid_t tid, uint64_t address,
                 struct kernel_mapping *found)
{
    return mappings_find(mappings, tid, address, found) && found->range.start <= address;
}

vmsim_range_t mappings_range_at(struct mappings mappings, pid_t tid, uint64_t address)
{
    struct kernel_mapping found;
    return mappings_at(mappings, tid, address, &found) ? found.range
                                                       : (vmsim_range_t){address, address};
}

bool mappings_overlap(struct mappings mappings, pid_t tid, vmsim_range_t range)
{
    struct kernel_mapping first;
    return !range_is_empty(range) && mappings_find(mappings, tid, range.start, &first) &&
           first.range.start < range.end;
}

bool mappings_cover(struct mappings mappings, pid_t tid, vmsim_range_t range)
{
    struct kernel_mapping next;
    while (!range_is_empty(range) && mappings_at(mappings, tid, range.start, &next)) {
        range.start = next.range.end;
    }
    return range_is_empty(range);
}
