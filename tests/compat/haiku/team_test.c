/* Teams, the system team's areas, threads, a host fork, and the calls that describe the system. */
#include "tests/compat/haiku/support.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

AREA_TEST(each_team_has_its_own_addresses)
{
    const team_id first = vmsim_team_current();
    store(make_area_at(SPOT, 1).base, 1);
    const team_id second = enter_new_team();
    EXPECT(first > B_SYSTEM_TEAM && second > first);
    EXPECT_EQ(vmsim_team_current(), second);
    store(make_area_at(SPOT, 1).base, 2);
    EXPECT_OK(vmsim_team_switch(first));
    EXPECT_EQ(load(SPOT), 1);
}

AREA_TEST(a_teams_areas_go_when_it_ends)
{
    const team_id first = vmsim_team_current();
    const uint64_t objects = default_machine_info().objects;
    const uint64_t frames = used_frames();
    const team_id team = enter_new_team();
    const area_id id = make_area(4, B_FULL_LOCK).id;
    EXPECT_OK(vmsim_team_end(team));
    EXPECT_EQ(vmsim_team_current(), first);
    EXPECT(!exists(id));
    EXPECT_EQ(find_area("area"), B_NAME_NOT_FOUND);
    EXPECT_EQ(default_machine_info().objects, objects);
    EXPECT_EQ(used_frames(), frames);
}

AREA_TEST(team_calls_refuse_what_is_no_living_team)
{
    const team_id ended = vmsim_team_create();
    EXPECT_OK(vmsim_team_end(ended));
    const team_id ids[] = {ended, B_SYSTEM_TEAM, -1, NO_SUCH_ID};
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        vmsim_handle_t root;
        EXPECT_EQ(vmsim_team_switch(ids[i]), B_BAD_TEAM_ID);
        EXPECT_EQ(vmsim_team_end(ids[i]), B_BAD_TEAM_ID);
        EXPECT_EQ(vmsim_team_root(ids[i], &root), B_BAD_TEAM_ID);
    }
    EXPECT_EQ(vmsim_team_end(vmsim_team_current()), B_NOT_ALLOWED);
    EXPECT_EQ(vmsim_team_root(B_CURRENT_TEAM, NULL), B_BAD_ADDRESS);
}

AREA_TEST(only_haiku_guards_another_teams_areas)
{
    const area_id id = make_area(1, B_NO_LOCK).id;
    enter_new_team();
    EXPECT_EQ(resize_area(id, 2 * PAGE), by_dialect(B_OK, B_NOT_ALLOWED));
    EXPECT_EQ(set_area_protection(id, B_READ_AREA), by_dialect(B_OK, B_NOT_ALLOWED));
    EXPECT_EQ(delete_area(id), by_dialect(B_OK, B_BAD_VALUE));
    EXPECT_EQ(exists(id), by_dialect(false, true));
}

MANUAL_TEST(a_kernel_area_outlives_its_creator)
{
    vmsim_team_current();
    const uint64_t objects = default_machine_info().objects;
    const team_id creator = enter_new_team();
    char *base = SPOT + 1;
    const area_id id =
        create_area("kept", &base, B_ANY_KERNEL_ADDRESS, PAGE, B_NO_LOCK, READ_WRITE);
    store(base, 8);
    EXPECT_EQ(area_for(base), id);
    EXPECT_OK(vmsim_team_end(creator));

    EXPECT_EQ(info_of(id).team, B_SYSTEM_TEAM);
    const struct area clone = make_clone(find_area("kept"), B_READ_AREA);
    EXPECT_EQ(load(clone.base), 8);
    EXPECT_OK(resize_area(id, 2 * PAGE));
    EXPECT_OK(delete_area(id));
    EXPECT_OK(delete_area(clone.id));
    EXPECT_EQ(default_machine_info().objects, objects);
}

MANUAL_TEST(kernel_areas_are_listed_under_the_system_team_alone)
{
    const area_id first = try_create(NULL, B_ANY_KERNEL_ADDRESS, PAGE, B_NO_LOCK);
    enter_new_team();
    const area_id second = try_create(NULL, B_ANY_KERNEL_ADDRESS, PAGE, B_NO_LOCK);
    EXPECT_EQ(count_areas(B_SYSTEM_TEAM), 2);
    EXPECT_EQ(count_areas(B_CURRENT_TEAM), 0);
    area_info info;
    ssize_t cookie = 0;
    EXPECT_EQ(get_next_area_info(B_CURRENT_TEAM, &cookie, &info), B_BAD_VALUE);
    EXPECT_OK(get_next_area_info(B_SYSTEM_TEAM, &cookie, &info));
    EXPECT_EQ(info.area, first);
    EXPECT_OK(get_next_area_info(B_SYSTEM_TEAM, &cookie, &info));
    EXPECT_EQ(info.area, second);
}

KERNEL_TEST(haiku_gives_programs_no_kernel_address)
{
    EXPECT_EQ(try_create(NULL, B_ANY_KERNEL_ADDRESS, PAGE, B_NO_LOCK), B_BAD_VALUE);
}

static atomic_bool stop;

static void *churn(void *unused)
{
    do {
        const struct area source = make_area(2, B_NO_LOCK);
        const struct area clone = make_clone(source.id, B_READ_AREA);
        number_pages(source.base, 2);
        EXPECT_OK(delete_area(source.id));
        expect_numbered(clone.base, 2);
        EXPECT_EQ(area_for(clone.base), clone.id);
        EXPECT_OK(delete_area(clone.id));
    } while (!atomic_load(&stop));
    return unused;
}

/* The child avoids malloc, whose locks a sanitizer's fork may leave held. */
static void fork_and_empty(area_id id)
{
    const pid_t child = fork();
    if (child == 0) {
        _exit(resize_area(id, 0) == B_OK ? 0 : 1);
    }
    int status = -1;
    EXPECT_EQ(waitpid(child, &status, 0), child);
    EXPECT_EQ(status, 0);
}

MANUAL_TEST(threads_share_areas_and_a_fork_among_them_gets_its_own)
{
    const struct area kept = make_area(1, B_NO_LOCK);
    store(kept.base, 3);
    pthread_t threads[3];
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        EXPECT_OK(pthread_create(&threads[i], NULL, churn, NULL));
    }
    for (int round = 0; round < 20; round++) {
        fork_and_empty(kept.id);
    }
    atomic_store(&stop, true);
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        EXPECT_OK(pthread_join(threads[i], NULL));
    }
    EXPECT_EQ(count_areas(B_CURRENT_TEAM), 1);
    EXPECT_EQ(load(kept.base), 3);
}

MANUAL_TEST(statuses_and_structures_have_haikus_values)
{
    EXPECT_EQ((uint32)B_IO_ERROR, 0x80000001);
    EXPECT_EQ((uint32)B_TIMED_OUT, 0x80000009);
    EXPECT_EQ((uint32)B_BUSY, 0x8000000e);
    EXPECT_EQ((uint32)B_BAD_DATA, 0x80000010);
    EXPECT_EQ((uint32)B_BAD_THREAD_ID, 0x80001100);
    EXPECT_EQ((uint32)B_UNSUPPORTED, 0x8000600e);
    EXPECT_EQ((uint32)B_BUFFER_OVERFLOW, 0x80007029);
    EXPECT_EQ(sizeof(system_info), 0x1d0);
    EXPECT_EQ(B_COUNT_OF((thread_id[7]){0}), 7);
}

MANUAL_TEST(system_info_describes_the_machine)
{
    use_small_machine();
    number_pages(make_area(5, B_NO_LOCK).base, 3);
    EXPECT(vmsim_team_create() > 0);
    system_info info;
    EXPECT_OK(get_system_info(&info));
    EXPECT_EQ(info.max_pages, MEMORY_PAGES);
    EXPECT_EQ(info.used_pages, 3);
    EXPECT_EQ(info.page_faults, 3);
    EXPECT_EQ(info.free_memory, (MEMORY_PAGES + SWAP_PAGES - 5) * PAGE);
    EXPECT_EQ(info.max_swap_pages, SWAP_PAGES);
    EXPECT_EQ(info.free_swap_pages, SWAP_PAGES);
    EXPECT_EQ(info.used_teams, 3);
    EXPECT_EQ(get_system_info(NULL), B_BAD_ADDRESS);
}

MANUAL_TEST(team_info_names_the_program_and_counts_its_areas)
{
    make_area(1, B_NO_LOCK);
    make_area(1, B_NO_LOCK);
    team_info info;
    EXPECT_OK(get_team_info(B_CURRENT_TEAM, &info));
    EXPECT_EQ(info.team, vmsim_team_current());
    EXPECT_EQ(info.area_count, 2);
    EXPECT_EQ(info.argc, 1);
    EXPECT_EQ(strncmp(info.args, program_invocation_name, sizeof info.args - 1), 0);
    EXPECT_EQ(info.uid, geteuid());
    EXPECT_OK(get_team_info(getpid(), &info));
    EXPECT_EQ(info.team, vmsim_team_current());
    EXPECT_EQ(get_team_info(INT32_MAX, &info), B_BAD_TEAM_ID);
    EXPECT_EQ(_get_team_info(B_CURRENT_TEAM, NULL, sizeof info), B_BAD_ADDRESS);
    EXPECT_EQ(_get_team_info(B_CURRENT_TEAM, &info, sizeof info + 1), B_BAD_VALUE);
}

MANUAL_TEST(the_walk_over_teams_starts_with_the_kernel_and_skips_those_that_ended)
{
    const team_id ended = vmsim_team_create();
    const team_id expected[] = {B_SYSTEM_TEAM, vmsim_team_current(), vmsim_team_create()};
    EXPECT_OK(vmsim_team_end(ended));
    int32 cookie = 0;
    team_info info;
    for (size_t i = 0; i < B_COUNT_OF(expected); i++) {
        EXPECT_OK(get_next_team_info(&cookie, &info));
        EXPECT_EQ(info.team, expected[i]);
    }
    EXPECT_EQ(get_next_team_info(&cookie, &info), B_BAD_TEAM_ID);
}

static void *find_self_by_name(void *unused)
{
    EXPECT_OK(pthread_setname_np(pthread_self(), "seeker"));
    EXPECT_EQ(find_thread(NULL), gettid());
    EXPECT_EQ(find_thread("seeker"), gettid());
    return unused;
}

MANUAL_TEST(find_thread_knows_the_caller_and_names)
{
    pthread_t thread;
    EXPECT_OK(pthread_create(&thread, NULL, find_self_by_name, NULL));
    EXPECT_OK(pthread_join(thread, NULL));
    EXPECT_EQ(find_thread(NULL), getpid());
    EXPECT_EQ(find_thread("seek"), B_NAME_NOT_FOUND);
}

MANUAL_TEST(snooze_lasts_at_least_as_long_as_asked)
{
    const bigtime_t start = system_time();
    EXPECT_OK(snooze(-1));
    EXPECT_OK(snooze(2000));
    EXPECT(system_time() >= start + 2000);
    EXPECT_OK(snooze_until(start + 5000, B_SYSTEM_TIMEBASE));
    EXPECT(system_time() >= start + 5000);
}

static volatile sig_atomic_t traps;

static void count_trap(int number)
{
    traps += number == SIGTRAP;
}

MANUAL_TEST(debugger_prints_its_message_and_traps)
{
    char text[128] = "";
    const int messages = memfd_create("messages", 0);
    EXPECT_EQ(dup2(messages, STDERR_FILENO), STDERR_FILENO);
    signal(SIGTRAP, count_trap);
    debugger("the heap is broken");
    EXPECT_EQ(traps, 1);
    EXPECT(pread(messages, text, sizeof text - 1, 0) > 0);
    EXPECT_TEXT(text, "the heap is broken");
}
