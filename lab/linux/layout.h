/*
 * Where the modelled kernel puts what a program does not place itself, and where it lets mappings
 * go. This part draws the bases that exec chooses. exec_blocks.h puts blocks at them.
 *
 *     [executable] [heap]      <- mappings [vDSO][loader]|         room to grow <- [stack]  |
 *     ^ pie_base                                         ^ mmap_base             window_end ^
 */
#ifndef LAB_LINUX_LAYOUT_H
#define LAB_LINUX_LAYOUT_H

#include "lab/linux/arch_rules.h"
#include "lab/linux/options.h"
#include "trace/events/event.h"
#include "vmar/space_state.h"

/* MAP_32BIT's search starts at a random page in the first LOW_WINDOW_SPREAD bytes of its window. */
#define LOW_WINDOW_SPREAD (32 * MIB)

/* The blocks of one role, which move together. */
struct image {
    uint64_t recorded;   /* where the first of them was in the recording */
    vmsim_range_t range; /* where those seen so far are now. It ends at 0 before the first */
};

/* Of one address space. It starts as all zeros, and a fork copies its bytes. */
struct layout {
    const struct arch_rules *rules; /* null before layout_begin */
    bool is_linux;
    bool fresh;
    bool bottom_up;
    bool has_placed;      /* the policy has been asked, so exec's mappings are over */
    bool heap_is_apart;   /* the executable is a PIE with no loader, and lies at mmap_base */
    uint64_t usual_limit; /* of a placement without a high hint */
    uint64_t mmap_base;
    uint64_t pie_base;
    uint64_t stack_top;
    uint64_t heap_offset;       /* from the end of the executable */
    uint64_t first_image_bytes; /* of the image at mmap_base, once it is there */
    uint64_t stack_reach;       /* from the stack's top to the bottom of its room */
    vmsim_range_t stack_room;   /* empty until there is a stack */
    struct image images[ROLE_COUNT];
    uint64_t furthest_possible_base; /* see lab/replay/mmap_base.h */
};

/*
 * Draws the bases, and shows the policy what it needs of them. Call it before the first block.
 * `settings` are the space's, by kind. With `inferred`, everything stays where it was recorded, and
 * the caller is to find the base.
 */
void layout_begin(struct layout *layout, struct space *vm, const struct linux_options *options,
                  const uint64_t *settings, bool inferred);

/* Makes the stack's room large enough for a limit that the program has just set. */
void layout_allow_stack(struct layout *layout, uint64_t limit, uint64_t page_size);

/* Gives the policy a base. */
void layout_show_base(const struct layout *layout, struct space *vm, uint64_t base);

/* The value of the linux policy's `base`, which is 0 if the user gave none or chose another. */
uint64_t layout_given_base(const struct space *vm);

/* Makes policies and hints heed the guard gaps, which cost nothing until a mapping has one. */
void layout_expect_guard_gaps(struct space *vm);

/* The address below which a placement with this hint, or with 0, must stay. */
static inline uint64_t layout_limit(const struct layout *layout, uint64_t hint)
{
    return hint > layout->usual_limit ? UINT64_MAX : layout->usual_limit;
}

/* Whether the kernel would grant a hint for this range, which is free. */
bool layout_allows_hint(const struct layout *layout, const struct space *vm, vmsim_range_t range);

/*
 * Whether a refused hint lay beyond the recording kernel's user space. The address that the block
 * got instead shows how large that was.
 */
bool hint_was_out_of_reach(uint64_t hint, uint64_t size, uint64_t recorded);

#endif
