#include "tests/compat/rtems/support.h"

#include <stdalign.h>

enum { MAX_TASKS = 32, MAX_NOTES = 63 };

static rtems_id made_tasks[MAX_TASKS];
static size_t made_task_count;
static char noted[MAX_NOTES + 1];
static size_t note_count;
static struct client clients[MAX_TASKS];
static size_t client_count;
static void (*task_body)(void);

void use_kernel_dialect(void)
{
    EXPECT_OK(vmsim_set_dialect(VMSIM_DIALECT_KERNEL));
}

void limit_objects(uint32_t regions, uint32_t tasks)
{
    const vmsim_rtems_configuration_t configuration = {
        .maximum_regions = regions, .maximum_tasks = tasks, .microseconds_per_tick = 10000};
    EXPECT_OK(vmsim_rtems_configure(&configuration));
}

static rtems_task run_body(rtems_task_argument unused)
{
    (void)unused;
    task_body();
    for (size_t i = 0; i < made_task_count; i++) {
        if (made_tasks[i] != rtems_task_self()) {
            rtems_task_delete(made_tasks[i]);
        }
    }
    task_body = NULL;
    rtems_task_exit();
}

void run_as_task(void (*body)(void))
{
    task_body = body;
    start_task(OWN_PRIORITY, run_body, 0);
    EXPECT_OK(vmsim_rtems_wait_for_tasks());
    EXPECT(task_body == NULL);
}

char *page_at(size_t index)
{
    alignas(4096) static char memory[256][UNIT];
    return memory[index];
}

void *read_only_pointer(void)
{
    uint64_t address = 0;
    EXPECT_OK(vmsim_vmar_map_anonymous(vmsim_default_process(), vmsim_default_root(), PAGE,
                                       VMSIM_PROT_READ, NULL, &address));
    return (void *)address;
}

rtems_id make_region(size_t pages, rtems_attribute attributes)
{
    rtems_id region = RTEMS_ID_NONE;
    EXPECT_OK(rtems_region_create(NAME, page_at(0), pages * UNIT, UNIT, attributes, &region));
    return region;
}

rtems_id make_full_region(size_t pages, rtems_attribute attributes)
{
    const rtems_id region = make_region(pages, attributes);
    for (size_t i = 0; i < pages; i++) {
        get(region, UNIT);
    }
    return region;
}

rtems_status_code try_get(rtems_id region, uintptr_t size)
{
    void *segment;
    return rtems_region_get_segment(region, size, RTEMS_NO_WAIT, RTEMS_NO_TIMEOUT, &segment);
}

rtems_status_code try_resize(rtems_id region, void *segment, uintptr_t size)
{
    uintptr_t old_size;
    return rtems_region_resize_segment(region, segment, size, &old_size);
}

void *get(rtems_id region, uintptr_t size)
{
    void *segment = NULL;
    EXPECT_OK(rtems_region_get_segment(region, size, RTEMS_NO_WAIT, RTEMS_NO_TIMEOUT, &segment));
    return segment;
}

uintptr_t size_of(rtems_id region, void *segment)
{
    uintptr_t size = 0;
    EXPECT_OK(rtems_region_get_segment_size(region, segment, &size));
    return size;
}

Heap_Information_block info_of(rtems_id region)
{
    Heap_Information_block info = {0};
    EXPECT_OK(rtems_region_get_information(region, &info));
    return info;
}

rtems_id make_task(rtems_task_priority priority, rtems_mode modes)
{
    EXPECT(made_task_count < MAX_TASKS);
    rtems_id *task = &made_tasks[made_task_count++];
    EXPECT_OK(rtems_task_create(NAME, priority, RTEMS_MINIMUM_STACK_SIZE, modes,
                                RTEMS_DEFAULT_ATTRIBUTES, task));
    return *task;
}

rtems_id start_task(rtems_task_priority priority, rtems_task_entry entry,
                    rtems_task_argument argument)
{
    const rtems_id task = make_task(priority, RTEMS_DEFAULT_MODES);
    EXPECT_OK(rtems_task_start(task, entry, argument));
    return task;
}

void set_priority(rtems_id task, rtems_task_priority priority)
{
    rtems_task_priority old;
    EXPECT_OK(rtems_task_set_priority(task, priority, &old));
}

void tick(unsigned ticks)
{
    for (unsigned i = 0; i < ticks; i++) {
        EXPECT_OK(rtems_clock_tick());
    }
}

void let_others_run(void)
{
    set_priority(RTEMS_SELF, RTEMS_MAXIMUM_PRIORITY);
    set_priority(RTEMS_SELF, OWN_PRIORITY);
}

void note(rtems_task_argument letter)
{
    EXPECT(note_count < MAX_NOTES);
    noted[note_count++] = (char)letter;
}

const char *notes(void)
{
    return noted;
}

static rtems_task run_client(rtems_task_argument index)
{
    struct client *client = &clients[index];
    client->status = rtems_region_get_segment(client->region, client->size, RTEMS_WAIT,
                                              client->timeout, &client->segment);
    note(client->letter);
    rtems_task_exit();
}

const struct client *ask(rtems_id region, size_t pages, rtems_task_priority priority,
                         rtems_interval timeout)
{
    const size_t index = client_count++;
    clients[index] = (struct client){.region = region,
                                     .size = pages * UNIT,
                                     .timeout = timeout,
                                     .status = RTEMS_NOT_DEFINED,
                                     .letter = 'a' + index};
    clients[index].task = start_task(priority, run_client, index);
    let_others_run();
    return &clients[index];
}
