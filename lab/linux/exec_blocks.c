#include "lab/linux/exec_blocks.h"

/* Taken for an executable that the input does not show. */
#define USUAL_EXECUTABLE_SIZE MIB

/* Without roles, file mappings this close together are taken for one executable. */
#define LARGEST_SEGMENT_GAP (16 * MIB)

/* On larger pages than the recording's, each of an image's blocks may need one more. */
enum { ROUNDING_PAGES = 8 };

/*
 * Whether an executable or a break was where only the kernel would put it: at a 32-bit PIE's base
 * with any offset, among a 32-bit program's mappings, or anywhere higher.
 */
static bool is_position_independent(uint64_t recorded)
{
    return (recorded >= 0x56555000 && recorded < 0x6a000000) || recorded >= 0xe0000000;
}

static uint64_t image_bytes(uint32_t pages, uint64_t page_size)
{
    const uint64_t slack = pages != 0 && page_size > TRACE_PAGE ? ROUNDING_PAGES * page_size : 0;
    return align_up(pages * TRACE_PAGE, page_size) + slack;
}

/* The start of a mapping of `size` that follows `earlier` bytes from mmap_base. It may wrap. */
static uint64_t from_mmap_base(const struct layout *layout, uint64_t earlier, uint64_t size)
{
    return layout->bottom_up ? layout->mmap_base + earlier : layout->mmap_base - earlier - size;
}

static uint64_t map_first(struct layout *layout, uint64_t size)
{
    layout->first_image_bytes = size;
    return from_mmap_base(layout, 0, size);
}

/* Exec maps the loader first, or a PIE that has none, and then the vDSO. */
static uint64_t bytes_before_vdso(const struct layout *layout, const struct exec_images *images,
                                  uint64_t page_size)
{
    if (layout->first_image_bytes != 0) {
        return layout->first_image_bytes;
    }
    return image_bytes(images->loader_pages ? images->loader_pages : images->executable_pages,
                       page_size);
}

/* Whether the recorded break was as close after the executable as any kernel puts it. */
static bool follows(const struct image *executable, uint64_t recorded)
{
    return recorded >= executable->recorded &&
           recorded - executable->recorded < range_size(executable->range) + 2 * GIB;
}

static uint64_t heap_start(const struct layout *layout, uint64_t recorded, uint64_t page_size)
{
    const struct arch_rules *rules = layout->rules;
    const struct image *executable = &layout->images[ROLE_EXECUTABLE];
    uint64_t end = executable->range.end;
    if (layout->heap_is_apart) {
        end = align_down(rules->pie_base, page_size);
    } else if (end == 0 || end > rules->window_end || !follows(executable, recorded)) {
        const uint64_t start =
            is_position_independent(recorded) ? layout->pie_base : rules->link_address;
        end = align_up(start + USUAL_EXECUTABLE_SIZE, page_size);
    }
    return end + layout->heap_offset;
}

/* Where the role's first block goes in a fresh layout. */
static uint64_t image_start(struct layout *layout, const struct event *event, uint64_t page_size)
{
    const struct exec_images *images = &event->images;
    const uint64_t recorded = event->where.address;
    const uint64_t size = image_bytes(images->own_pages, page_size);
    switch (event->where.role) {
    case ROLE_EXECUTABLE:
        if (!is_position_independent(recorded)) {
            return align_up(recorded, page_size);
        }
        layout->heap_is_apart = images->loader_pages == 0 && layout->first_image_bytes == 0;
        return layout->heap_is_apart ? map_first(layout, size) : layout->pie_base;
    case ROLE_LOADER:
        return map_first(layout, size);
    case ROLE_VDSO:
        return from_mmap_base(layout, bytes_before_vdso(layout, images, page_size), size);
    case ROLE_STACK:
        return layout->stack_top - size;
    default:
        return heap_start(layout, recorded, page_size);
    }
}

/* A recording without roles starts with exec's mappings, and the executable's are the lowest. */
static void guess_executable(struct layout *layout, const struct event *event, vmsim_range_t range)
{
    struct image *image = &layout->images[ROLE_EXECUTABLE];
    const bool is_file = event->content.kind == VMSIM_KIND_FILE;
    if (image->range.end == 0 && is_file) {
        *image = (struct image){range.start, range};
    } else if (image->range.end != 0 && range.start >= image->range.end &&
               range.start - image->range.end <= (is_file ? LARGEST_SEGMENT_GAP : 0)) {
        image->range.end = range.end;
    }
}

uint64_t exec_block_address(struct layout *layout, const struct event *event, uint64_t page_size)
{
    const enum block_role role = event->where.role;
    const uint64_t recorded = event->where.address;
    const uint64_t size = align_up(event->extent.length, page_size);
    uint64_t address = align_up(recorded, page_size);
    if (role == ROLE_NONE || !layout->is_linux) {
        if (!layout->has_placed) {
            guess_executable(layout, event, (vmsim_range_t){address, address + size});
        }
        return address;
    }
    struct image *image = &layout->images[role];
    if (image->range.end == 0) {
        address = layout->fresh ? image_start(layout, event, page_size) : address;
        *image = (struct image){recorded, {address, address}};
    } else if (layout->fresh) {
        /* A negative distance wraps round, and so does the sum. */
        address = image->range.start + align_up(recorded - image->recorded, page_size);
        if (role != ROLE_HEAP && recorded > image->recorded) {
            address = max_u64(address, image->range.end);
        }
    }
    if (recorded < image->recorded) {
        return address;
    }
    image->range.end = address + size;
    if (role == ROLE_STACK) {
        const uint64_t top = image->range.end;
        layout->stack_room = (vmsim_range_t){top - min_u64(top, layout->stack_reach), top};
    }
    return address;
}
