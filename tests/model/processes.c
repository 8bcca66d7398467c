/* The calls that start and end processes, and that open their memory. */
#include "tests/model/calls.h"

#define PROCESS_RIGHTS \
    (DATA_RIGHTS | VMSIM_RIGHT_ENUMERATE | VMSIM_RIGHT_DESTROY | VMSIM_RIGHT_MANAGE_PROCESS | \
     VMSIM_RIGHT_MANAGE_THREAD)
#define JOB_RIGHTS \
    (PROCESS_RIGHTS | VMSIM_RIGHT_GET_POLICY | VMSIM_RIGHT_SET_POLICY | VMSIM_RIGHT_MANAGE_JOB)

/* False if the model has no room for another process. */
static bool choose_options(vmsim_process_options_t *options, vmsim_policy_config_t *policy)
{
    size_t policies = 0;
    while (vmsim_policy_at(policies)) {
        policies++;
    }
    vmsim_policy_configure(vmsim_policy_at(choose(policies)), policy);
    *options = (vmsim_process_options_t){.range = world.fixture.range, .policy = policy};
    if (rarely(8)) {
        options->range.end = rarely(2) ? options->range.start : options->range.end - 1;
        refuse_if(true, VMSIM_INVALID_ARGS);
    }
    bool room = false;
    for (EACH(process, world.processes)) {
        room |= !process->thing.alive;
    }
    return room;
}

static void add_root(struct naive_process *holder, vmsim_handle_t root,
                     const struct naive_process *process)
{
    add_handle(holder, root, &process->root->thing, region_rights(VMSIM_PROT_ALL))->precious = true;
}

void call_create_process(void)
{
    vmsim_process_options_t options;
    vmsim_policy_config_t policy;
    vmsim_process_t *real;
    vmsim_handle_t root = UNTOUCHED;
    if (choose_options(&options, &policy) &&
        succeeded_with(vmsim_process_create(world.fixture.machine, &options, &real, &root),
                       &root)) {
        struct naive_process *process = new_process(real, policy.policy->name);
        process->held_by_creator = true;
        add_root(process, root, process);
    }
}

void call_spawn(void)
{
    vmsim_process_options_t options;
    vmsim_policy_config_t policy;
    vmsim_handle_t handle = UNTOUCHED;
    vmsim_handle_t root;
    if (choose_options(&options, &policy) &&
        succeeded_with(vmsim_process_spawn(world.caller->real, &options, &handle, &root),
                       &handle)) {
        vmsim_process_t *real;
        EXPECT_OK(vmsim_process_get(world.caller->real, handle, &real));
        struct naive_process *process = new_process(real, policy.policy->name);
        add_handle(world.caller, handle, &process->thing, PROCESS_RIGHTS)->precious = rarely(2);
        add_root(world.caller, root, process);
    }
}

/* The first process is the fixture's, and is seldom killed and never destroyed. */
void call_end_process(void)
{
    struct naive_process *process = world.caller;
    if (process != world.processes && process->held_by_creator && rarely(3)) {
        vmsim_process_destroy(process->real);
        process->held_by_creator = false;
    } else {
        const struct naive_handle handle = pick_handle(VMSIM_OBJECT_PROCESS, VMSIM_RIGHT_DESTROY);
        process = process_of(handle);
        if ((process == world.processes && !rarely(32)) ||
            !succeeded(vmsim_process_kill(world.caller->real, handle.value))) {
            return;
        }
    }
    end_process(process);
    end_orphans();
}

void call_open_task(void)
{
    vmsim_handle_t handle = UNTOUCHED;
    if (!rarely(4)) {
        if (succeeded_with(vmsim_process_open_self(world.caller->real, &handle), &handle)) {
            add_handle(world.caller, handle, &world.caller->thing, PROCESS_RIGHTS);
        }
    } else if (succeeded_with(vmsim_job_open(world.caller->real, &handle), &handle)) {
        world.job.koid = world.job.alive ? world.job.koid : 0;
        add_handle(world.caller, handle, &world.job, JOB_RIGHTS);
    }
}

static void give_object(struct naive_process *process, uint64_t address, uint64_t size)
{
    const uint64_t start = align_down(address, world.page);
    const uint64_t end =
        min_u64(align_up(address + size, world.page), mapping_around(process, address).end);
    struct naive_object *object = new_object(end - start, 0);
    memcpy(object->bytes, memory_at(process, start), end - start);
    for (uint64_t at = start; at < end; at += world.page) {
        page_at(process, at)->object = object;
        page_at(process, at)->offset = at - start;
    }
}

static void give_copy(struct naive_process *process, uint64_t address)
{
    const vmsim_range_t range = mapping_around(process, address);
    struct naive_object *original = page_at(process, address)->object;
    struct naive_object *copy = take_snapshot(original, 0, sized(original)->size, 0);
    copy->stream_size = sized(original)->stream_size;
    for (uint64_t at = range.start; at < range.end; at += world.page) {
        page_at(process, at)->object = copy;
        page_at(process, at)->debuggers_copy = true;
    }
}

/* The end of the mapping, where a change of protection is no end. */
static uint64_t end_of_run(struct naive_process *process, uint64_t address)
{
    uint64_t end = align_down(address, world.page) + world.page;
    for (; mapped_page(process, end); end += world.page) {
        struct naive_page upper = *page_at(process, end);
        upper.prot = page_at(process, end - 1)->prot;
        if (!continues(page_at(process, end - 1), &upper)) {
            break;
        }
    }
    return end;
}

static vmsim_rights_t rights_to_memory(const struct naive_page *page, vmsim_memory_use_t use)
{
    const vmsim_rights_t rights[] = {[VMSIM_MEMORY_READ] = VMSIM_RIGHT_READ,
                                     [VMSIM_MEMORY_WRITE] = VMSIM_RIGHT_WRITE,
                                     [VMSIM_MEMORY_SHARE] = VMSIM_RIGHT_READ | VMSIM_RIGHT_MAP |
                                                            VMSIM_RIGHT_DUPLICATE |
                                                            rights_for(page->ceiling)};
    return rights[use];
}

void call_open_memory(void)
{
    const vmsim_memory_use_t use = (vmsim_memory_use_t)choose(3);
    const struct naive_handle handle =
        pick_handle(VMSIM_OBJECT_PROCESS,
                    VMSIM_RIGHT_WRITE | (use == VMSIM_MEMORY_WRITE ? 0 : VMSIM_RIGHT_READ));
    struct naive_process *process = process_of(handle);
    const uint64_t page_start = choose_page(process, world.fixture.range);
    const uint64_t address = or_wild(page_start + choose(world.page));
    const uint64_t size = 1 + choose(4 * world.page);
    const struct naive_page *page = mapped_page(process, address);
    const bool copies = page && page->object && use == VMSIM_MEMORY_WRITE &&
                        !(page->ceiling & VMSIM_PROT_WRITE) && !page->debuggers_copy;
    refuse_if(!page, process->root ? VMSIM_NOT_FOUND : VMSIM_BAD_STATE);
    if (copies) {
        judge_snapshot(page->object, 0, sized(page->object)->size);
    }
    vmsim_memory_t memory = {.vmo = UNTOUCHED};
    if (!succeeded_with(vmsim_process_open_memory(world.caller->real, handle.value, address, size,
                                                  use, &memory),
                        &memory.vmo)) {
        return;
    }
    page = page_at(process, address);
    if (copies) {
        give_copy(process, address);
    } else if (!page->object) {
        give_object(process, address, size);
    }
    add_handle(world.caller, memory.vmo, &page->object->thing, rights_to_memory(page, use));
    EXPECT_EQ(memory.offset, page->offset + address % world.page);
    EXPECT_EQ(memory.size, min_u64(size, end_of_run(process, address) - address));
}
