/* What the RTEMS tests share. A helper that returns no status expects its call to succeed. */
#ifndef TESTS_COMPAT_RTEMS_SUPPORT_H
#define TESTS_COMPAT_RTEMS_SUPPORT_H

#include "base/arith.h"
#include "tests/support/default_machine.h"

#include <rtems.h>
#include <vmsim/runtime.h>

#define NAME rtems_build_name('T', 'E', 'S', 'T')
#define UNKNOWN_REGION 0x32017777u
#define UNKNOWN_TASK 0x0a017777u
#define UNIT UINT64_C(128) /* the page size of most regions here */

enum { URGENT = 50, OWN_PRIORITY = 100, RELAXED = 150 };

#define RTEMS_TEST(name) DIALECT_TEST(name, VMSIM_DIALECT_MANUAL, 1)

/* The body is a preemptible task at OWN_PRIORITY. The tasks that it leaves behind are deleted. */
#define TASK_TEST(name) \
    static void name##_in_task(void); \
    RTEMS_TEST(name) \
    { \
        run_as_task(name##_in_task); \
    } \
    static void name##_in_task(void)

void run_as_task(void (*body)(void));
void use_kernel_dialect(void);
void limit_objects(uint32_t regions, uint32_t tasks);

/* The start of one of 256 pages of static memory. */
char *page_at(size_t index);

/* Readable memory that cannot be written. */
void *read_only_pointer(void);

/* Over the first pages of that memory. */
rtems_id make_region(size_t pages, rtems_attribute attributes);

/* Every page is a segment of its own. */
rtems_id make_full_region(size_t pages, rtems_attribute attributes);

rtems_status_code try_get(rtems_id region, uintptr_t size);
rtems_status_code try_resize(rtems_id region, void *segment, uintptr_t size);
void *get(rtems_id region, uintptr_t size);
uintptr_t size_of(rtems_id region, void *segment);
Heap_Information_block info_of(rtems_id region);

#define EXPECT_BLOCKS(blocks, expected_number, expected_largest, expected_total) \
    do { \
        EXPECT_EQ((blocks).number, expected_number); \
        EXPECT_EQ((blocks).largest, expected_largest); \
        EXPECT_EQ((blocks).total, expected_total); \
    } while (0)

rtems_id make_task(rtems_task_priority priority, rtems_mode modes);
rtems_id start_task(rtems_task_priority priority, rtems_task_entry entry,
                    rtems_task_argument argument);
void set_priority(rtems_id task, rtems_task_priority priority);
void tick(unsigned ticks);

/* Returns once every other task has blocked or ended. */
void let_others_run(void);

/* A record of who ran, a letter each. `note` also serves as a task's entry. */
void note(rtems_task_argument letter);
const char *notes(void);
#define EXPECT_NOTES(expected) ck_assert_str_eq(notes(), expected)

/* A task that asks for a segment, and notes its letter once it has the answer. */
struct client {
    rtems_id task;
    rtems_id region;
    uintptr_t size;
    rtems_interval timeout;
    rtems_status_code status;
    void *segment;
    rtems_task_argument letter;
};

/* Clients are lettered from 'a'. By the time this returns, the client has made its request. */
const struct client *ask(rtems_id region, size_t pages, rtems_task_priority priority,
                         rtems_interval timeout);

#endif
