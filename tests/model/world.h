/*
 * A naive model of a whole machine, as <vmsim/vmsim.h> describes it.
 *
 * An address space is an array with one record for each page, and an object is an array of bytes.
 * A snapshot is a copy. Nothing counts references: what is alive is found by searching for it.
 *
 * Each call has the same shape. It chooses its arguments, lists every reason why the header allows
 * a refusal (`refuse_if`), makes the real call, and changes the model if that `succeeded`. The
 * header orders only the checks on handles, so among the other reasons any that applies will do.
 *
 * Which pages are in memory is not modelled, and so neither are discardable objects.
 */
#ifndef TESTS_MODEL_WORLD_H
#define TESTS_MODEL_WORLD_H

#include "tests/model/choices.h"
#include "tests/support/fixture.h"

#include <string.h>

enum {
    PROCESSES = 4,
    REGIONS = 24,
    OBJECTS = 48,
    HANDLES = 40,
    SPACE_PAGES = 160, /* enough mappings for an index of two levels */
    OBJECT_PAGES = 12,
    LARGEST_PAGE = 16384,
};

/* What a handle names. It is the first member of each of the next three. */
struct thing {
    vmsim_object_type_t type;
    vmsim_koid_t koid; /* 0 until its first handle tells */
    bool alive;        /* for objects and regions, as of the latest find_the_living */
};

struct naive_object {
    struct thing thing;
    struct naive_object *owner; /* of the bytes: itself, unless it is a slice or a reference */
    uint32_t flags;
    uint64_t base; /* in the owner */
    uint64_t size; /* a reference uses its owner's two sizes */
    uint64_t stream_size;
    vmsim_koid_t parent;
    uint64_t root_offset; /* of a snapshot: its offset, added to those of its ancestors */
    uint64_t family;      /* shared by the owners that snapshots relate */
    uint32_t pins[OBJECT_PAGES];
    uint8_t *bytes;
};

struct naive_region {
    struct thing thing;
    struct naive_process *process; /* null once destroyed */
    struct naive_region *parent;
    vmsim_range_t range;
    uint32_t flags;
};

struct naive_page {
    struct naive_region *region; /* the innermost */
    struct naive_object *object; /* null for anonymous memory */
    uint64_t offset;
    uint32_t tag;
    uint8_t prot;
    uint8_t ceiling;
    bool mapped;
    bool faults_beyond_stream;
    bool debuggers_copy;
};

struct naive_process {
    struct thing thing;
    vmsim_process_t *real;
    vmsim_cpu_t *cpu;   /* null until an access wants one */
    uint64_t recent[4]; /* addresses that it has accessed, or 0 */
    const char *policy;
    bool held_by_creator;
    struct naive_region *root; /* null once it has ended */
    struct naive_page pages[SPACE_PAGES];
    uint8_t *bytes; /* of its anonymous memory */
};

/* A closed handle keeps its value, for use as a stale one. */
struct naive_handle {
    struct naive_process *holder;
    struct thing *thing; /* null once closed */
    vmsim_handle_t value;
    vmsim_rights_t rights;
    bool precious; /* seldom closed, since little can be done without it */
};

struct world {
    struct fixture fixture;
    uint64_t page; /* its size */
    uint64_t frames;
    bool cramped;   /* memory and swap together cannot hold every page */
    bool sabotaged; /* an allocation is set to fail during this call */
    uint64_t families;
    struct naive_process *caller;
    struct thing job;
    struct naive_process processes[PROCESSES];
    struct naive_region regions[REGIONS];
    struct naive_object objects[OBJECTS];
    struct naive_handle handles[HANDLES];
};

extern struct world world;

#define EACH(item, array) \
    __typeof__ (&(array)[0])(item) = (array); \
    (item) < (array) + COUNT_OF(array); \
    (item)++

/* Outputs start with this value, which a call that fails must leave in them. */
#define UNTOUCHED 0x5a5a5a58u

/* world.c: what exists. */

void world_open(void);
void world_close(void);
void find_the_living(void);

/* Checks the library's invariants, and that it has exactly the objects that the model has. */
void audit(void);

/* Whether any one call would find the records that it needs. */
bool has_room(void);

/* These need has_room. A new object is all zeros, and owns its bytes. */
struct naive_object *new_object(uint64_t size, uint32_t flags);
struct naive_region *new_region(struct naive_process *process, struct naive_region *parent,
                                vmsim_range_t range, uint32_t flags);
struct naive_process *new_process(vmsim_process_t *real, const char *policy);

/* The child region that holds the address, or null. */
struct naive_region *child_at(const struct naive_region *region, uint64_t address);
void destroy_region(struct naive_region *region);
void end_process(struct naive_process *process);

/* Ends the processes that nothing keeps. */
void end_orphans(void);

/* verdict.c: which statuses the call under way may give. */

void begin_call(const char *name);
void refuse_if(bool reason, vmsim_status_t status);

/* Later reasons are ignored: for a handle, whose checks come first. */
void refuse_at_once_if(bool reason, vmsim_status_t status);
bool is_refused(void);

/* The call may give this status or not. */
void tolerate(vmsim_status_t status);

/* How much memory the call may need, if not a new page at a time. */
void needs_no_new_page(void);
void needs_frames(uint64_t count);
bool may_lack_frames(void);

/* Fails the test unless the status is allowed. */
bool succeeded(vmsim_status_t status);

/* The same for a call with an output, which started as UNTOUCHED. */
bool succeeded_with(vmsim_status_t status, const vmsim_handle_t *output);

enum outcome { NOT_MADE, REFUSED, OUT_OF_MEMORY, DONE, OUTCOMES };
enum outcome call_outcome(void);

/* handles.c */

/*
 * A handle of the caller's with this type; now and then a stale, forged, foreign or mistyped one.
 * If the call must refuse it, the result names a blank thing of the type.
 */
struct naive_handle pick_handle(vmsim_object_type_t type, vmsim_rights_t needed);

/* An open handle with this type, or null; of regions, mostly a large one. Any `holder` if null. */
struct naive_handle *useful_handle(vmsim_object_type_t type, const struct naive_process *holder);

/* Also compares it with what the library says of it. */
struct naive_handle *add_handle(struct naive_process *holder, vmsim_handle_t value,
                                struct thing *thing, vmsim_rights_t rights);
void forget_handle(vmsim_handle_t value);

/* For null, the free records. */
uint64_t handles_to(const struct thing *thing);

/* The rights of a first handle, which are Zircon's. */
#define COMMON_RIGHTS (VMSIM_RIGHT_DUPLICATE | VMSIM_RIGHT_TRANSFER | VMSIM_RIGHT_INSPECT)
#define DATA_RIGHTS \
    (COMMON_RIGHTS | VMSIM_RIGHT_WAIT | VMSIM_RIGHT_SIGNAL | VMSIM_RIGHT_READ | \
     VMSIM_RIGHT_WRITE | VMSIM_RIGHT_GET_PROPERTY | VMSIM_RIGHT_SET_PROPERTY)

static inline vmsim_rights_t region_rights(uint32_t flags)
{
    return COMMON_RIGHTS | VMSIM_RIGHT_OP_CHILDREN | rights_for(flags);
}

static inline struct naive_object *object_of(struct naive_handle handle)
{
    return (struct naive_object *)handle.thing;
}

static inline struct naive_region *region_of(struct naive_handle handle)
{
    return (struct naive_region *)handle.thing;
}

static inline struct naive_process *process_of(struct naive_handle handle)
{
    return (struct naive_process *)handle.thing;
}

/* objects.c and contents.c. Offsets are the object's own, not its owner's. */

static inline struct naive_object *sized(struct naive_object *object)
{
    return object->flags & VMSIM_VMO_REFERENCE ? object->owner : object;
}

static inline uint8_t *bytes_of(const struct naive_object *object, uint64_t offset)
{
    return object->owner->bytes + object->base + offset;
}

static inline bool fits(uint64_t offset, uint64_t size, uint64_t limit)
{
    return offset <= limit && size <= limit - offset;
}

struct extent {
    uint64_t offset;
    uint64_t size;
};

/* Small enough for the model, or too large for the library and so refused. */
uint64_t choose_object_size(void);
struct extent choose_pages(struct naive_object *object);

/* Any range is allowed. */
uint64_t pinned_pages(struct naive_object *object, uint64_t offset, uint64_t size);
void judge_decommit(struct naive_object *object, uint64_t offset, uint64_t size);
void judge_snapshot(struct naive_object *parent, uint64_t offset, uint64_t size);
struct naive_object *take_snapshot(struct naive_object *parent, uint64_t offset, uint64_t size,
                                   uint32_t flags);

/* mappings.c: pages of address spaces. */

static inline struct naive_page *page_at(struct naive_process *process, uint64_t address)
{
    return &process->pages[(address - world.fixture.range.start) / world.page];
}

/* The page, if the process has a mapping there. Any address is allowed. */
struct naive_page *mapped_page(struct naive_process *process, uint64_t address);

/* The address of a page in the range, mostly of one that is mapped. `process` may be null. */
uint64_t choose_page(struct naive_process *process, vmsim_range_t range);
uint8_t *memory_at(struct naive_process *process, uint64_t address);

/* Whether a page belongs to the same mapping as the one below it. */
bool continues(const struct naive_page *lower, const struct naive_page *upper);
vmsim_range_t mapping_around(struct naive_process *process, uint64_t address);
bool is_beyond_stream(const struct naive_page *page);
void compare_space(struct naive_process *process);

/* placement.c */

vmsim_placement_t choose_placement(const struct naive_region *region, uint64_t size);

/* `size` is whole pages. */
void judge_placement(const struct naive_region *region, const vmsim_placement_t *placement,
                     uint64_t size, vmsim_prot_t access);
void expect_placed(const struct naive_region *region, const vmsim_placement_t *placement,
                   uint64_t size, uint64_t address);

#endif
