/* The sweep of the Haiku interface. */
#include "tests/failure/sweep.h"

#include <OS.h>
#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <vmsim/team.h>

/*
 * An area and its clone. A reserved range begins in the area, and another lies after the clone.
 *
 *     [ area ][ reserved ]     [ clone ] hole [ reserved ]
 */
#define SIZE (3 * PAGE)
#define AREA (16 * MIB)
#define CLONE (32 * MIB)
#define RESERVED (CLONE + SIZE + PAGE)
#define READ_WRITE (B_READ_AREA | B_WRITE_AREA)

static area_id area;
static area_id copy;
static team_id team;

static void reserve(addr_t address, addr_t size)
{
    EXPECT_OK(_kern_reserve_address_range(&address, B_EXACT_ADDRESS, size));
}

static struct fixture with_lock(uint32 lock)
{
    const struct fixture f = default_fixture();
    void *address = (void *)AREA;
    EXPECT(create_area("placed", &out->pointer, B_ANY_ADDRESS, PAGE, B_NO_LOCK, 0) > 0);
    reserve(AREA, MIB);
    reserve(RESERVED, MIB);
    area = create_area("area", &address, B_EXACT_ADDRESS, SIZE, lock, READ_WRITE);
    EXPECT(area > 0);
    memcpy(address, pattern(), SIZE);
    address = (void *)CLONE;
    copy = clone_area("clone", &address, B_EXACT_ADDRESS, B_READ_AREA, area);
    EXPECT(copy > 0);
    out->address = RESERVED + PAGE;
    return f;
}

static struct fixture usual(void)
{
    return with_lock(B_NO_LOCK);
}

static struct fixture locked(void)
{
    return with_lock(B_FULL_LOCK);
}

static struct fixture contiguous(void)
{
    return with_lock(B_CONTIGUOUS);
}

static struct fixture contiguous_and_alone(void)
{
    const struct fixture f = contiguous();
    EXPECT_OK(delete_area(copy));
    EXPECT_OK(_kern_unreserve_address_range(AREA, MIB));
    return f;
}

/* A placement that runs out of memory must not be tried again below its base. */
static struct fixture in_the_kernel_dialect(void)
{
    EXPECT_OK(vmsim_set_dialect(VMSIM_DIALECT_KERNEL));
    return usual();
}

static struct fixture in_a_second_team(void)
{
    const struct fixture f = usual();
    void *address;
    team = vmsim_team_create();
    EXPECT_OK(vmsim_team_switch(team));
    EXPECT(clone_area("theirs", &address, B_ANY_ADDRESS, READ_WRITE, area) > 0);
    return f;
}

static uint64_t view(void)
{
    uint64_t hash = HASH((uint64_t)vmsim_team_current());
    area_info info;
    for (int32 cookie = 0; get_next_area_info(B_CURRENT_TEAM, &cookie, &info) == B_OK;) {
        hash +=
            HASH((uint64_t)info.area, (uintptr_t)info.address, info.size, info.lock,
                 info.protection, (uint64_t)area_for(info.address), (uint64_t)find_area(info.name));
    }
    return hash;
}

/* Taking a page away from the host needs a host mapping. Even without one, the access must go. */
static status_t protect_a_page_in_use(void)
{
    if (vmsim_prefault((void *)AREA, 1, VMSIM_PROT_WRITE) != VMSIM_OK) {
        return B_NO_MEMORY;
    }
    const status_t status = set_area_protection(area, B_READ_AREA);
    EXPECT_EQ(vmsim_checked_copy((void *)AREA, "x", 1), VMSIM_ACCESS_DENIED);
    return status;
}

static struct fixture alone(void)
{
    const struct fixture f = usual();
    EXPECT_OK(delete_area(copy));
    return f;
}

/* The runtime exports these calls, so their rows go under the name of one that shows the result. */
#define SWEEP_POSIX(label, succeeded, ...) \
    SWEEP_THROUGH(area_for, after_##label, \
                  (succeeded)       ? B_OK \
                  : errno == ENOMEM ? B_NO_MEMORY \
                                    : B_ERROR, \
                  __VA_ARGS__)
#define AT(page) ((void *)(AREA + (page)*PAGE))
#define FIXED (MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED)

/* clang-format off */
SWEEP_POSIX(unmapping_the_head, munmap(AT(0), PAGE) == 0, alone)
SWEEP_POSIX(unmapping_the_middle, munmap(AT(1), PAGE) == 0, alone)
SWEEP_POSIX(unmapping_the_middle_of_a_clone, munmap(AT(1), PAGE) == 0, usual)
SWEEP_POSIX(unmapping_the_tail, munmap(AT(2), PAGE) == 0, alone, .may_end_with = LAYOUT | BACKING)
SWEEP_POSIX(mapping_over_the_middle, mmap(AT(1), PAGE, PROT_READ, FIXED, -1, 0) == AT(1), alone)
SWEEP_POSIX(protecting_it_all, mprotect(AT(0), SIZE, PROT_READ) == 0, alone)
SWEEP_POSIX(discarding, madvise(AT(1), PAGE, MADV_FREE) == 0, alone)

SWEEP_THROUGH(set_area_protection, in_use, protect_a_page_in_use(), usual)
SWEEP(create_area, unlocked, ("new", &out->pointer, B_ANY_ADDRESS, SIZE, B_NO_LOCK, READ_WRITE),
      usual)
SWEEP(create_area, locked, ("new", &out->pointer, B_ANY_ADDRESS, SIZE, B_FULL_LOCK, READ_WRITE),
      usual)
SWEEP(create_area, contiguous, ("new", &out->pointer, B_ANY_ADDRESS, SIZE, B_LOMEM, READ_WRITE),
      usual)
SWEEP(create_area, in_a_reserved_range,
      ("new", &out->pointer, B_EXACT_ADDRESS, SIZE, B_NO_LOCK, READ_WRITE), usual)
SWEEP(create_area, above_a_base,
      ("new", &out->pointer, B_BASE_ADDRESS, SIZE, B_NO_LOCK, READ_WRITE), in_the_kernel_dialect)
SWEEP(clone_area, locked, ("new", &out->pointer, B_ANY_ADDRESS, READ_WRITE, area), locked)
SWEEP(delete_area, a_clone, (copy), in_the_kernel_dialect)

/* "The areas keep their size, but may have used up reserved ranges." Those cannot be accessed. */
#define USES_RESERVES .may_change = (LAYOUT | BACKING)
SWEEP(resize_area, growing, (area, 2 * SIZE), usual, USES_RESERVES)
SWEEP(resize_area, growing_locked, (area, 2 * SIZE), locked, USES_RESERVES)
SWEEP(resize_area, growing_alone, (area, 2 * SIZE), contiguous_and_alone)
/* "If memory stays short, clones of a contiguous area may be left unmapped." */
SWEEP(resize_area, growing_contiguous, (area, 2 * SIZE), contiguous, USES_RESERVES,
      .hard_to_undo = BYTES | VIEW)
/* "A reserved range may not get its space back." The long run may stay, too. */
SWEEP(resize_area, shrinking, (area, PAGE), usual, .may_end_with = LAYOUT | BACKING)
SWEEP(resize_area, shrinking_contiguous, (area, PAGE), contiguous,
      .may_end_with = LAYOUT | BACKING | HANDLES | BYTES | PAGES,
      .hard_to_undo = LAYOUT | BACKING | BYTES | VIEW)

/* The object that all reserved ranges share is kept once it is made. */
SWEEP(_kern_reserve_address_range, first, (&out->address, B_ANY_ADDRESS, MIB), default_fixture,
      .may_change = BACKING | HANDLES)
SWEEP(_kern_reserve_address_range, again, (&out->address, B_ANY_ADDRESS, MIB), usual)
SWEEP(_kern_unreserve_address_range, both, (AREA, GIB), usual)

SWEEP(vmsim_team_create, plain, (), usual)
SWEEP(vmsim_team_switch, to_the_same, (team), in_a_second_team)
SWEEP(vmsim_team_end, the_current, (team), in_a_second_team)
/* clang-format on */

static void call_the_rest_beside_areas(void)
{
    team_info described;
    system_info system;
    NEVER(_get_team_info, (B_CURRENT_TEAM, &described, sizeof described));
    NEVER(_get_next_team_info, (&(int32){0}, &described, sizeof described));
    NEVER(get_system_info, (&system));
    NEVER_THROUGH(find_thread, find_thread(NULL) > 0);
    NEVER_THROUGH(system_time, system_time() > 0);
    NEVER_THROUGH(system_time_nsecs, system_time_nsecs() > 0);
    NEVER_THROUGH(real_time_clock, real_time_clock() > 0);
    NEVER_THROUGH(real_time_clock_usecs, real_time_clock_usecs() > 0);
    NEVER(snooze, (1));
    NEVER(snooze_until, (1, B_SYSTEM_TIMEBASE));
    NEVER(snooze_etc, (1, B_SYSTEM_TIMEBASE, B_RELATIVE_TIMEOUT));
    NEVER(debug_printf, ("%s", ""));
    note_covered("debug_vprintf"); /* which debug_printf calls */
    signal(SIGTRAP, SIG_IGN);
    NEVER_THROUGH(debugger, (debugger("this is only a test"), true));
}

static void call_the_rest(void)
{
    call_the_rest_beside_areas();
    area_info info;
    NEVER(get_area_info, (area, &info));
    NEVER(_get_area_info, (area, &info, sizeof info));
    NEVER(get_next_area_info, (B_CURRENT_TEAM, &(int32){0}, &info));
    NEVER(_get_next_area_info, (B_CURRENT_TEAM, &(ssize_t){0}, &info, sizeof info));
    NEVER_THROUGH(area_for, area_for((void *)CLONE) == copy);
    NEVER_THROUGH(find_area, find_area("clone") == copy);
    NEVER_THROUGH(vmsim_team_current, vmsim_team_current() > 0);
    NEVER(vmsim_team_root, (B_CURRENT_TEAM, out->handles));
}

const struct interface interface = {
    .library = "libvmsim-haiku",
    .no_memory = B_NO_MEMORY,
    .returns_ids = true,
    .view = view,
    .set_up_for_the_rest = usual,
    .call_the_rest = call_the_rest,
};
