/* The model's things: making them, ending them, and finding which are alive. */
#include "tests/model/world.h"

#include "vmcore/arch.h"

enum { EVERY_PAGE = PROCESSES * SPACE_PAGES + (OBJECTS + 1) * OBJECT_PAGES };

struct world world;

/* Outside the world, so that a short input does not pay for clearing them. */
static uint8_t object_bytes[OBJECTS][OBJECT_PAGES * LARGEST_PAGE];
static uint8_t anonymous_bytes[PROCESSES][SPACE_PAGES * LARGEST_PAGE];

/* At the top of user space, or across a boundary between page tables. */
static vmsim_range_t choose_space(const struct arch *arch)
{
    const uint64_t end =
        rarely(2) ? arch->user_end : arch->user_end / 2 / GIB * GIB + 64 * world.page;
    return (vmsim_range_t){end - SPACE_PAGES * world.page, end};
}

void world_open(void)
{
    static const char *const architectures[] = {"x86-64", "x86-64-la57", "i386", "arm64-16k"};
    static const struct {
        uint64_t frames;
        uint64_t slots;
    } memories[] = {{2 * EVERY_PAGE, 0}, {64, EVERY_PAGE}, {8, EVERY_PAGE},
                    {1, EVERY_PAGE},     {6, 24},          {40, 0}};
    const struct arch *arch = arch_find(architectures[choose(COUNT_OF(architectures))]);
    const size_t memory = choose(COUNT_OF(memories));
    memset(&world, 0, sizeof world);
    world.page = arch_page_size(arch);
    world.frames = memories[memory].frames;
    world.cramped = world.frames + memories[memory].slots < EVERY_PAGE;
    world.job.type = VMSIM_OBJECT_JOB;
    vmsim_policy_config_t policy;
    EXPECT_OK(vmsim_policy_parse("best-fit", &policy, NULL, 0));
    world.fixture =
        fixture_open(&(vmsim_machine_options_t){.arch = arch->name,
                                                .memory_bytes = world.frames * world.page,
                                                .swap_bytes = memories[memory].slots * world.page},
                     &(vmsim_process_options_t){.range = choose_space(arch), .policy = &policy});
    struct naive_process *first = new_process(world.fixture.process, "best-fit");
    first->held_by_creator = true;
    add_handle(first, world.fixture.root, &first->root->thing, region_rights(VMSIM_PROT_ALL))
        ->precious = true;
}

void world_close(void)
{
    world.fixture.machine->core.pool.fail_countdown = 0;
    audit();
    for (EACH(process, world.processes)) {
        if (process != world.processes && process->thing.alive) {
            vmsim_process_destroy(process->real);
            process->held_by_creator = false;
            end_process(process);
            end_orphans();
        }
    }
    fixture_close(&world.fixture);
}

static void mark_mapped_objects(const struct naive_process *process)
{
    for (EACH(page, process->pages)) {
        if (page->object) {
            page->object->thing.alive = true;
        }
    }
}

static void pass_children_on(struct naive_object *dead)
{
    for (EACH(other, world.objects)) {
        other->parent = other->parent == dead->thing.koid ? dead->parent : other->parent;
    }
    dead->thing.koid = 0;
}

void find_the_living(void)
{
    world.job.alive = false;
    for (EACH(object, world.objects)) {
        object->thing.alive = false;
    }
    for (EACH(region, world.regions)) {
        region->thing.alive = region->process != NULL;
    }
    for (EACH(handle, world.handles)) {
        if (handle->thing) {
            handle->thing->alive = true;
        }
    }
    for (EACH(process, world.processes)) {
        if (process->root) {
            mark_mapped_objects(process);
        }
    }
    for (EACH(object, world.objects)) {
        if (object->thing.alive) {
            object->owner->thing.alive = true;
        }
    }
    for (EACH(object, world.objects)) {
        if (!object->thing.alive && object->thing.koid != 0) {
            pass_children_on(object);
        }
    }
}

static uint64_t living_objects(void)
{
    uint64_t count = 0;
    for (EACH(object, world.objects)) {
        count += object->thing.alive;
    }
    return count;
}

static uint64_t living_regions(void)
{
    uint64_t count = 0;
    for (EACH(region, world.regions)) {
        count += region->thing.alive;
    }
    return count;
}

void audit(void)
{
    expect_machine_sound(&world.fixture);
    find_the_living();
    uint64_t things = world.job.alive + living_objects() + living_regions();
    for (EACH(process, world.processes)) {
        /* Each address space has an object for its anonymous memory. */
        things += process->thing.alive + (process->root ? 1u : 0u);
        if (process->thing.alive) {
            compare_space(process);
        }
    }
    EXPECT_EQ(machine_info(&world.fixture).objects, things);
}

bool has_room(void)
{
    if (handles_to(NULL) < 2) {
        return false;
    }
    find_the_living();
    return living_objects() < OBJECTS && living_regions() < REGIONS;
}

struct naive_object *new_object(uint64_t size, uint32_t flags)
{
    struct naive_object *object = world.objects;
    while (object->thing.alive) {
        object++;
    }
    *object = (struct naive_object){.thing = {VMSIM_OBJECT_VMO, 0, true},
                                    .owner = object,
                                    .flags = flags,
                                    .size = align_up(size, world.page),
                                    .stream_size = size,
                                    .family = ++world.families,
                                    .bytes = object_bytes[object - world.objects]};
    memset(object->bytes, 0, object->size);
    return object;
}

/* Makes its pages free pages of `region`. */
static void clear_pages(struct naive_process *process, vmsim_range_t range,
                        struct naive_region *region)
{
    for (uint64_t address = range.start; address < range.end; address += world.page) {
        *page_at(process, address) = (struct naive_page){.region = region};
    }
}

struct naive_region *new_region(struct naive_process *process, struct naive_region *parent,
                                vmsim_range_t range, uint32_t flags)
{
    struct naive_region *region = world.regions;
    while (region->thing.alive) {
        region++;
    }
    *region = (struct naive_region){{VMSIM_OBJECT_VMAR, 0, true}, process, parent, range, flags};
    clear_pages(process, range, region);
    return region;
}

struct naive_process *new_process(vmsim_process_t *real, const char *policy)
{
    struct naive_process *process = world.processes;
    while (process->thing.alive) {
        process++;
    }
    *process = (struct naive_process){.thing = {VMSIM_OBJECT_PROCESS, 0, true},
                                      .real = real,
                                      .policy = policy,
                                      .bytes = anonymous_bytes[process - world.processes]};
    process->root = new_region(process, NULL, world.fixture.range, CAN_MAP_ANY);
    return process;
}

struct naive_region *child_at(const struct naive_region *region, uint64_t address)
{
    struct naive_region *child = page_at(region->process, address)->region;
    while (child && child->parent != region) {
        child = child->parent;
    }
    return child;
}

static bool is_within(const struct naive_region *candidate, const struct naive_region *region)
{
    while (candidate && candidate != region) {
        candidate = candidate->parent;
    }
    return candidate != NULL;
}

void destroy_region(struct naive_region *region)
{
    clear_pages(region->process, region->range, region->parent);
    for (EACH(other, world.regions)) {
        if (other->process && is_within(other, region)) {
            other->process = NULL;
        }
    }
}

void end_process(struct naive_process *process)
{
    if (process->root) {
        destroy_region(process->root);
        process->root = NULL;
    }
    for (EACH(handle, world.handles)) {
        handle->thing = handle->holder == process ? NULL : handle->thing;
    }
}

void end_orphans(void)
{
    for (EACH(process, world.processes)) {
        if (process->thing.alive && !process->held_by_creator && handles_to(&process->thing) == 0) {
            process->thing.alive = false;
            end_process(process);
            end_orphans();
        }
    }
}
