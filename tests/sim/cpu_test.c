/* Soft TLBs as they grow, and CPUs whose threads run while their pages are taken from them. */
#include "tests/support/fixture.h"

#include <sched.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static vmsim_cpu_t *new_cpu(const struct fixture *fixture)
{
    vmsim_cpu_t *cpu = NULL;
    EXPECT_OK(vmsim_cpu_create(fixture->process, &cpu));
    return cpu;
}

static uint64_t map_anonymous(const struct fixture *fixture, uint64_t size)
{
    uint64_t address = 0;
    EXPECT_OK(vmsim_vmar_map_anonymous(fixture->process, fixture->root, size, RW, NULL, &address));
    return address;
}

static uint64_t read_word(vmsim_cpu_t *cpu, uint64_t address)
{
    uint64_t word = 0;
    EXPECT_OK(vmsim_cpu_read(cpu, address, &word, sizeof word));
    return word;
}

TEST(bad_arguments_are_refused_and_a_cpu_outlives_a_kill)
{
    struct fixture f = fixture_open(NULL, NULL);
    const uint64_t address = map_anonymous(&f, PAGE);
    vmsim_cpu_t *cpu = new_cpu(&f);
    uint8_t byte = 1;
    vmsim_handle_t self;
    EXPECT_OK(vmsim_cpu_write(cpu, address, &byte, 1));
    EXPECT_EQ(vmsim_cpu_create(NULL, &cpu), VMSIM_INVALID_ARGS);
    EXPECT_EQ(vmsim_cpu_create(f.process, NULL), VMSIM_INVALID_ARGS);
    EXPECT_EQ(vmsim_cpu_read(NULL, address, &byte, 1), VMSIM_INVALID_ARGS);
    EXPECT_EQ(vmsim_cpu_write(cpu, address, NULL, 1), VMSIM_INVALID_ARGS);
    EXPECT_OK(vmsim_cpu_fetch(cpu, address, NULL, 0));
    EXPECT_EQ(vmsim_cpu_fetch(cpu, address, &byte, 1), VMSIM_ACCESS_DENIED);
    EXPECT_EQ(vmsim_cpu_read(cpu, 0, &byte, 1), VMSIM_NOT_FOUND);
    vmsim_cpu_destroy(NULL);
    EXPECT_OK(vmsim_process_open_self(f.process, &self));
    EXPECT_OK(vmsim_process_kill(f.process, self));
    EXPECT_EQ(vmsim_cpu_read(cpu, address, &byte, 1), VMSIM_BAD_STATE);
    fixture_close(&f);
}

/*
 * Neighbouring granules fill the homes, and granules 1 GiB apart all want the same one. An access
 * that reaches the MMU misses its small TLB too, and so is counted.
 */
TEST_EACH(a_soft_tlb_grows_to_hold_most_of_a_working_set, 3)
{
    enum { GRANULES = 600, PASSES = 6 };
    const uint64_t stride = _i == 0 ? GRANULE_SIZE : GIB;
    struct fixture f =
        fixture_open(&(vmsim_machine_options_t){.arch = _i == 2 ? "arm64-64k" : NULL}, NULL);
    const uint64_t first = map_anonymous(&f, (GRANULES + 1) * stride) + 3 * GRANULE_SIZE / 4;
    vmsim_cpu_t *cpu = new_cpu(&f);
    for (uint64_t i = 0; i < GRANULES; i++) {
        EXPECT_OK(vmsim_cpu_write(cpu, first + i * stride, &i, sizeof i));
    }
    for (int pass = 0; pass < PASSES; pass++) {
        f.process->space->mmu.tlb_misses = 0;
        for (uint64_t i = 0; i < GRANULES; i++) {
            EXPECT_EQ(read_word(cpu, first + i * stride), i);
        }
    }
    EXPECT(f.process->space->mmu.tlb_misses < GRANULES / 10);
    fixture_close(&f);
}

TEST(a_soft_tlb_that_cannot_grow_still_serves)
{
    enum { PAGES = 4 * SOFT_TLB_FIRST_SLOTS };
    struct fixture f = fixture_open(NULL, NULL);
    const uint64_t first = map_anonymous(&f, PAGES * PAGE);
    vmsim_cpu_t *cpu = new_cpu(&f);
    for (uint64_t i = 0; i < PAGES; i++) {
        EXPECT_OK(vmsim_write(f.process, first + i * PAGE, &i, sizeof i));
    }
    f.machine->core.pool.fail_countdown = 1;
    f.machine->core.pool.next_countdown = 1;
    for (uint64_t i = 0; i < 2 * PAGES; i++) {
        EXPECT_EQ(read_word(cpu, first + i % PAGES * PAGE), i % PAGES);
    }
    f.machine->core.pool.fail_countdown = 0;
    EXPECT_EQ(cpu->tlb.last_slot + 1, SOFT_TLB_FIRST_SLOTS);
    fixture_close(&f);
}

TEST(a_read_sees_the_first_write_to_a_page_that_was_only_committed)
{
    struct fixture f = fixture_open(NULL, NULL);
    const vmsim_handle_t vmo = new_vmo(&f, PAGE, 0);
    const uint64_t address = map_vmo(&f, vmo, PAGE, RW);
    vmsim_cpu_t *cpu = new_cpu(&f);
    EXPECT_OK(vmsim_vmo_commit(f.process, vmo, 0, PAGE));
    EXPECT_EQ(read_word(cpu, address), 0);
    EXPECT_OK(vmsim_vmo_write(f.process, vmo, 0, &(uint64_t){7}, sizeof(uint64_t)));
    EXPECT_EQ(read_word(cpu, address), 7);
    fixture_close(&f);
}

TEST(the_checker_notices_a_soft_tlb_that_allows_too_much)
{
    struct fixture f = fixture_open(NULL, NULL);
    const uint64_t address = map_anonymous(&f, PAGE);
    poke(&f, address, 1);
    soft_tlb_home(&f.process->cpu.tlb, address)->tag |= VMSIM_PROT_EXECUTE;
    EXPECT_EQ(vmsim_machine_check(f.machine), VMSIM_BAD_STATE);
    vmsim_machine_destroy(f.machine);
}

/* A thread that fills a page with one count after another, and checks that no write is lost. */
struct writer {
    pthread_t thread;
    vmsim_cpu_t *cpu;
    uint64_t address;
    atomic_bool done;
    bool lost_a_write;
};

static void *keep_writing(void *argument)
{
    struct writer *writer = argument;
    uint8_t page[PAGE];
    uint8_t written = 0;
    while (!atomic_load(&writer->done)) {
        uint8_t last = 0;
        writer->lost_a_write |=
            vmsim_cpu_read(writer->cpu, writer->address + PAGE - 1, &last, 1) != VMSIM_OK ||
            last != written;
        memset(page, (uint8_t)(written + 1), PAGE);
        if (vmsim_cpu_write(writer->cpu, writer->address, page, PAGE) == VMSIM_OK) {
            written++;
        }
    }
    return NULL;
}

/* A write that was still under way would leave two counts in the page. */
static void expect_one_count(const struct fixture *f, vmsim_handle_t vmo, uint64_t offset)
{
    uint8_t page[PAGE];
    EXPECT_OK(vmsim_vmo_read(f->process, vmo, offset, page, PAGE));
    EXPECT(memcmp(page, page + 1, PAGE - 1) == 0);
}

enum { WRITERS = 2, FRAMES = 8 };

struct race {
    struct fixture f;
    vmsim_handle_t vmo; /* a page for each writer */
    uint64_t address;
};

static void write_protect(const struct race *race)
{
    const struct fixture *f = &race->f;
    EXPECT_OK(
        vmsim_vmar_protect(f->process, f->root, race->address, WRITERS * PAGE, VMSIM_PROT_READ));
    expect_one_count(f, race->vmo, 0);
    EXPECT_OK(vmsim_vmar_protect(f->process, f->root, race->address, WRITERS * PAGE, RW));
}

static void take_snapshot(const struct race *race)
{
    vmsim_handle_t snapshot;
    EXPECT_OK(vmsim_vmo_create_child(race->f.process, race->vmo, VMSIM_CHILD_SNAPSHOT, 0, 0,
                                     WRITERS * PAGE, &snapshot));
    expect_one_count(&race->f, snapshot, 0);
    EXPECT_OK(vmsim_handle_close(race->f.process, snapshot));
}

static void send_to_swap(const struct race *race)
{
    const vmsim_handle_t hog = new_vmo(&race->f, 2 * FRAMES * PAGE, 0);
    EXPECT_OK(vmsim_vmo_commit(race->f.process, hog, 0, 2 * FRAMES * PAGE));
    EXPECT_OK(vmsim_handle_close(race->f.process, hog));
}

/* The child has none of the threads, so it must not wait for them. */
static void fork_the_host(const struct race *race)
{
    vmsim_before_fork(race->f.machine);
    const pid_t child = fork();
    if (child == 0) {
        EXPECT_OK(vmsim_after_fork_in_child(race->f.machine));
        expect_one_count(&race->f, race->vmo, 0);
        read_word(new_cpu(&race->f), race->address);
        EXPECT_OK(vmsim_vmar_unmap(race->f.process, race->f.root, race->address, WRITERS * PAGE));
        _exit(0);
    }
    vmsim_after_fork_in_parent(race->f.machine);
    int status = -1;
    EXPECT(child > 0 && waitpid(child, &status, 0) == child && status == 0);
}

/* Returns once the writer is at work without the lock, unless the host cannot allow that. */
static void wait_until_running(const struct writer *writer)
{
    while (writer->cpu->may_run && !atomic_load(&writer->cpu->tlb.running)) {
        sched_yield();
    }
}

TEST_EACH(a_call_that_takes_a_page_away_waits_for_the_writes_under_way, 4)
{
    enum { TURNS = 16 };
    static void (*const disturb[])(const struct race *) = {write_protect, take_snapshot,
                                                           send_to_swap, fork_the_host};
    struct race race = {
        .f = fixture_open(
            &(vmsim_machine_options_t){.memory_bytes = FRAMES * PAGE, .swap_bytes = MIB}, NULL)};
    struct writer writers[WRITERS] = {0};
    race.vmo = new_vmo(&race.f, WRITERS * PAGE, 0);
    race.address = map_vmo(&race.f, race.vmo, WRITERS * PAGE, RW);
    for (size_t i = 0; i < WRITERS; i++) {
        writers[i].cpu = new_cpu(&race.f);
        writers[i].address = race.address + i * PAGE;
        EXPECT_EQ(pthread_create(&writers[i].thread, NULL, keep_writing, &writers[i]), 0);
    }
    for (int turn = 0; turn < TURNS; turn++) {
        wait_until_running(&writers[0]);
        disturb[_i](&race);
    }
    for (size_t i = 0; i < WRITERS; i++) {
        atomic_store(&writers[i].done, true);
        EXPECT_EQ(pthread_join(writers[i].thread, NULL), 0);
        EXPECT(!writers[i].lost_a_write);
    }
    fixture_close(&race.f);
}
