#include "live/pagemap.h"

#include "live/proc.h"

#include <errno.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* The kernel's pm_scan_arg and page_region, which older headers lack. */
struct scan_request {
    uint64_t size;
    uint64_t flags;
    uint64_t start;
    uint64_t end;
    uint64_t walk_end;
    uint64_t runs;
    uint64_t run_capacity;
    uint64_t max_pages;
    uint64_t inverted;
    uint64_t all_of;
    uint64_t any_of;
    uint64_t reported;
};

struct scan_run {
    vmsim_range_t pages;
    uint64_t categories;
};

#define SCAN_IOCTL _IOWR('f', 16, struct scan_request)
enum {
    SCAN_FILE = 1 << 2,
    SCAN_PRESENT = 1 << 3,
    SCAN_SWAPPED = 1 << 4,
    SCAN_ZERO_PAGE = 1 << 5,
    SCAN_HUGE = 1 << 6
};
enum {
    ENTRY_EXCLUSIVE_BIT = 56,
    ENTRY_FILE_BIT = 61,
    ENTRY_SWAPPED_BIT = 62,
    ENTRY_PRESENT_BIT = 63
};
enum { RUNS_PER_SCAN = 256, ENTRIES_PER_READ = 4096 };

/*
 * Searches with PAGEMAP_SCAN, leaving out the pages in the `excluded` categories. The kernel walks
 * its own tables, so empty stretches cost nothing.
 */
static bool scan(int descriptor, vmsim_range_t range, uint64_t excluded,
                 struct page_visitor visitor)
{
    struct scan_run runs[RUNS_PER_SCAN] = {0};
    for (int count = RUNS_PER_SCAN; count == RUNS_PER_SCAN && !range_is_empty(range);) {
        struct scan_request request = {
            .size = sizeof request,
            .start = range.start,
            .end = range.end,
            .runs = (uintptr_t)runs,
            .run_capacity = RUNS_PER_SCAN,
            .inverted = excluded,
            .all_of = excluded,
            .any_of = SCAN_PRESENT | SCAN_SWAPPED,
            .reported = SCAN_FILE | SCAN_ZERO_PAGE,
        };
        count = ioctl(descriptor, SCAN_IOCTL, &request);
        if (count < 0) {
            return false;
        }
        for (int i = 0; i < count; i++) {
            if (!visitor.visit(visitor.context, runs[i].pages, runs[i].categories == 0)) {
                return true;
            }
        }
        range.start = request.walk_end;
    }
    return true;
}

/* Only root is told which frame an entry has. But the zero page is never a process's own. */
static bool shows_write(uint64_t entry)
{
    return !(entry & bit_u64(ENTRY_FILE_BIT)) &&
           (entry & (bit_u64(ENTRY_EXCLUSIVE_BIT) | bit_u64(ENTRY_SWAPPED_BIT)));
}

static bool is_in_use(uint64_t entry)
{
    return (entry & (bit_u64(ENTRY_PRESENT_BIT) | bit_u64(ENTRY_SWAPPED_BIT))) != 0;
}

static bool is_exclusive(uint64_t entry)
{
    return (entry & bit_u64(ENTRY_PRESENT_BIT)) && shows_write(entry);
}

typedef bool entry_test(uint64_t entry);

/* Visits the runs of wanted entries, the first entry being that of `address`. False to stop. */
static bool visit_runs(const uint64_t *entries, size_t count, uint64_t address, entry_test *wanted,
                       struct page_visitor visitor)
{
    for (size_t first = 0, end = 0; first < count; first = end) {
        const bool is_wanted = wanted(entries[first]);
        const bool written = shows_write(entries[first]);
        while (end < count && wanted(entries[end]) == is_wanted &&
               shows_write(entries[end]) == written) {
            end++;
        }
        const vmsim_range_t pages = {address + first * TRACE_PAGE, address + end * TRACE_PAGE};
        if (is_wanted && !visitor.visit(visitor.context, pages, written)) {
            return false;
        }
    }
    return true;
}

/* Searches by reading one entry for every page of the range. */
static bool read_entries(int descriptor, vmsim_range_t range, entry_test *wanted,
                         struct page_visitor visitor)
{
    uint64_t entries[ENTRIES_PER_READ];
    while (!range_is_empty(range)) {
        const size_t most = min_u64(range_size(range) / TRACE_PAGE, ENTRIES_PER_READ);
        const ssize_t bytes = pread(descriptor, entries, most * sizeof *entries,
                                    (off_t)(range.start / TRACE_PAGE * sizeof *entries));
        if (bytes <= 0) {
            return false;
        }
        const size_t count = (size_t)bytes / sizeof *entries;
        if (!visit_runs(entries, count, range.start, wanted, visitor)) {
            return true;
        }
        range.start += count * TRACE_PAGE;
    }
    return true;
}

/* Reads the entries of accessible mappings only, since a large range is mostly holes. */
static bool read_mappings(int descriptor, pid_t tid, vmsim_range_t range,
                          struct page_visitor visitor)
{
    struct proc_maps maps = proc_maps_open(tid);
    bool complete = maps.file != NULL;
    for (struct call mapping; proc_maps_next(&maps, &mapping) && mapping.result < range.end;) {
        const vmsim_range_t part = range_intersect(range, call_result_range(&mapping));
        if (mapping.content.prot != 0) {
            complete &= range_size(part) <= PAGEMAP_LARGEST_READ &&
                        read_entries(descriptor, part, is_in_use, visitor);
        }
    }
    proc_maps_close(&maps);
    return complete;
}

bool pagemap_search(struct pagemap *pagemap, pid_t tid, vmsim_range_t range,
                    struct page_visitor visitor)
{
    if (pagemap->may_scan) {
        if (scan(pagemap->descriptor, range, 0, visitor)) {
            return true;
        }
        pagemap->may_scan = errno != ENOTTY;
    }
    return range_size(range) <= ENTRIES_PER_READ * TRACE_PAGE
               ? read_entries(pagemap->descriptor, range, is_in_use, visitor)
               : read_mappings(pagemap->descriptor, tid, range, visitor);
}

struct exclusive_search {
    int descriptor;
    struct page_visitor visitor;
};

static bool read_exclusive(void *context, vmsim_range_t pages, bool written)
{
    (void)written;
    const struct exclusive_search *search = context;
    return read_entries(search->descriptor, pages, is_exclusive, search->visitor);
}

void pagemap_search_exclusive(const struct pagemap *pagemap, vmsim_range_t range,
                              struct page_visitor visitor)
{
    struct exclusive_search search = {pagemap->descriptor, visitor};
    if (!pagemap->may_scan || !scan(pagemap->descriptor, range, SCAN_HUGE,
                                    (struct page_visitor){read_exclusive, &search})) {
        read_entries(pagemap->descriptor, range, is_exclusive, visitor);
    }
}
