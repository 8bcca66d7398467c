/* Where the modelled kernel places things. Addresses follow from the formulas in Linux's source. */
#include "lab/linux/arch_rules.h"
#include "tests/support/logs.h"

#include <unistd.h>

#define V2 "vmsim-trace 2\nexec\n"
#define X86_TOP UINT64_C(0x7ffffffff000)
#define X86_PIE UINT64_C(0x555555554000)
/* With no random bits: the top, less 16 GiB - 4 KiB, the guard gap and an 8 MiB stack. */
#define X86_BASE UINT64_C(0x7ffbff700000)
#define X86_LEGACY_BASE UINT64_C(0x2aaaaaaab000)

/* A PIE as exec leaves it, and then its heap. Each argument is the top of an address. */
#define PROCESS(executable, loader, stack, heap) \
    V2 "map " executable "0000 4K prot=r-- file=1 fixed role=executable\n" \
       "map " executable "3000 4K prot=rw- file=1 offset=4K fixed role=executable\n" \
       "map " loader "0000 8K prot=r-x fixed special role=vdso\n" \
       "map " loader "2000 4K prot=r-- file=2 fixed role=loader\n" \
       "map " loader "3000 8K prot=rw- file=2 offset=4K fixed role=loader\n" \
       "map " stack "0000 132K prot=rw- fixed growsdown role=stack\n" \
       "break " heap "0000 query\nbreak " heap "8000\n"
#define A_PROCESS PROCESS("0x55aa3408", "0x7f0f81ec", "0x7ffeff8e", "0x55aa67ae")

/* The mappings of such a process, in ascending order. */
enum { TEXT, DATA, HEAP, VDSO, LOADER_TEXT, LOADER_DATA, STACK, PROCESS_MAPPINGS };

enum { MOST = 64 };

struct run {
    struct metrics metrics;
    vmsim_placed_t placed[MOST];
    size_t placed_count;
    vmsim_range_t maps[MOST];
    size_t map_count;
};

static void keep_placement(void *context, const vmsim_run_t *which, const vmsim_placed_t *placed)
{
    struct run *run = context;
    (void)which;
    EXPECT(run->placed_count < MOST);
    run->placed[run->placed_count++] = *placed;
}

static void keep_mapping(void *context, const vmsim_final_mapping_t *mapping)
{
    struct run *run = context;
    EXPECT(run->map_count < MOST);
    run->maps[run->map_count++] = mapping->range;
}

static void keep_space(void *context, const vmsim_run_t *which, const vmsim_final_space_t *space)
{
    (void)which;
    vmsim_final_space_visit(space, keep_mapping, context);
}

/* `options` is like "arch=i386 hints=ignore". */
static struct run replay(const char *log, const char *policy, const char *options, unsigned seed)
{
    struct run run = {0};
    const struct log_file file = log_file_create(log, strlen(log));
    vmsim_sweep_t *sweep;
    EXPECT_OK(vmsim_sweep_create(NULL, NULL, &sweep));
    EXPECT_OK(vmsim_sweep_add_input(sweep, file.path));
    EXPECT_OK(vmsim_sweep_add_policies(sweep, policy));
    set_option(sweep, "jobs", "1");
    set_option(sweep, "memory", "1M");
    set_option(sweep, "seed", "%u", seed);
    char name[32];
    char value[64];
    for (int used; sscanf(options, " %31[^=]=%63s%n", name, value, &used) == 2; options += used) {
        set_option(sweep, name, "%s", value);
    }
    vmsim_sweep_on_placement(sweep, keep_placement, &run);
    vmsim_sweep_on_final_space(sweep, keep_space, &run);
    vmsim_results_t *results;
    EXPECT_OK(vmsim_sweep_run(sweep, &results));
    run.metrics = results->runs->metrics;
    vmsim_results_destroy(results);
    vmsim_sweep_destroy(sweep);
    close(file.descriptor);
    return run;
}

static uint64_t known(struct figure figure)
{
    EXPECT(figure.known);
    return figure.whole;
}

#define FIGURE(run, name) known((run).metrics.of[METRIC_##name])

static uint64_t first_address(const char *log, const char *policy, const char *options,
                              unsigned seed)
{
    return replay(log, policy, options, seed).placed[0].address;
}

/* The power of two that the first placement's addresses fill, over many seeds. */
static uint64_t spread_of(const char *log, const char *policy, const char *options)
{
    uint64_t lowest = UINT64_MAX;
    uint64_t highest = 0;
    for (unsigned seed = 0; seed < 24; seed++) {
        const uint64_t address = first_address(log, policy, options, seed);
        lowest = min_u64(lowest, address);
        highest = max_u64(highest, address);
    }
    return highest == lowest ? 0 : bit_u64(highest_bit(highest - lowest) + 1);
}

TEST(every_architecture_has_rules_that_fit_it)
{
    for (size_t i = 0; arch_at(i); i++) {
        const struct arch_rules *rules = arch_rules_for(arch_at(i));
        EXPECT(rules->window_end <= arch_at(i)->user_end);
        EXPECT(rules->random_bits <= rules->max_random_bits);
    }
}

TEST(each_architecture_has_its_own_random_bits)
{
    static const struct {
        const char *options;
        const char *policy;
        uint64_t spread;
    } cases[] = {
        {"arch=x86-64", "linux", PAGE << 28},
        {"arch=i386", "linux", PAGE << 8},
        {"arch=arm64-4k", "linux", PAGE << 18},
        {"arch=arm64-39bit", "linux", PAGE << 18},
        {"arch=arm64-16k", "linux", 16 * KIB << 16},
        {"arch=arm64-64k", "linux", 64 * KIB << 14},
        {"arch=riscv-sv39", "linux", PAGE << 18},
        {"arch=riscv-sv48", "linux:bits=auto", PAGE << 18},
        {"arch=arm64-4k", "linux:bits=33", PAGE << 33},
        {"arch=arm64-39bit", "linux:bits=33", PAGE << 24},
        {"arch=i386", "linux:compat_bits=16", PAGE << 16},
        {"arch=arm64-4k range=1G-1T", "linux", PAGE << 18},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        EXPECT_EQ(spread_of(V2 "map a 4K\n", cases[i].policy, cases[i].options), cases[i].spread);
    }
}

TEST(huge_pages_of_2_mib_leave_a_32_bit_libc_no_random_bits)
{
    const char *log = V2 "map loader 212K prot=r-x file=1\nmap libc 2208K prot=r-x file=2\n";
    for (unsigned seed = 0; seed < 24; seed++) {
        EXPECT_EQ(replay(log, "linux:thp=all", "arch=i386", seed).placed[1].address, 0xf7c00000);
    }
}

TEST(the_base_follows_the_stack_limit_and_the_layout)
{
    static const struct {
        const char *setting;
        const char *options;
        uint64_t address;
    } cases[] = {
        {"", "", X86_BASE - PAGE},
        {"", "layout=recorded", X86_BASE - PAGE},
        {"", "stack-limit=1032M", X86_BASE - GIB - PAGE},
        {"set stack-limit 1082130432\n", "", X86_BASE - GIB - PAGE},
        {"set stack-limit 1082130432\n", "stack-limit=8M", X86_BASE - PAGE},
        {"", "stack-limit=unlimited", 0x155555556000 - PAGE},
        {"", "legacy-layout=on", X86_LEGACY_BASE},
        {"set legacy-layout 1\n", "", X86_LEGACY_BASE},
        {"", "arch=i386", 0xf7ffe000 - PAGE},
        {"", "arch=arm64-4k", 0xffffbf701000 - PAGE},
        {"", "arch=arm64-4k stack-limit=unlimited", 0x400000000000},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char log[128];
        snprintf(log, sizeof log, V2 "%smap a 4K\n", cases[i].setting);
        EXPECT_EQ(first_address(log, "linux:bits=0:compat_bits=0", cases[i].options, 1),
                  cases[i].address);
    }
}

TEST(only_a_high_hint_leaves_the_default_window)
{
    const char *log = V2 "map a 4K\nmap b 1M hint=0x10000000000000\n"
                         "map c 1M hint=0x10000000000000\nmap d 200T prot=---\n";
    struct run run = replay(log, "linux:bits=0", "arch=x86-64-la57", 1);
    EXPECT_EQ(run.placed[0].address, X86_BASE - PAGE);
    EXPECT_EQ(run.placed[1].address, X86_BASE + bit_u64(56) - bit_u64(47) - MIB);
    EXPECT(run.placed[2].failed);
    EXPECT_EQ(FIGURE(run, FAILED_BY_FRAGMENTATION), 0);
    EXPECT(FIGURE(run, MIN_LARGEST_HOLE_BYTES) < bit_u64(47));
    EXPECT(replay(log, "first-fit", "arch=x86-64-la57", 1).placed[2].failed);
    EXPECT(!replay(log, "first-fit", "arch=x86-64-la57 range=1M-1024T", 1).placed[2].failed);
}

TEST(a_hint_that_was_too_high_for_the_recording_is_tried_again)
{
    const char *narrow = "mmap(0x200000000000, 1073741824, " RESERVE ") = 0x7f40000000\n";
    const char *taken = "mmap(0x200000000000, 1073741824, " RESERVE ") = 0x7f0040000000\n";
    EXPECT_EQ(replay(narrow, "linux", "arch=arm64-4k", 1).maps[0].start, 0x200000000000);
    EXPECT_EQ(FIGURE(replay(narrow, "linux", "arch=arm64-39bit", 1), HONOURED_HINTS), 0);
    EXPECT_EQ(FIGURE(replay(taken, "linux", "arch=arm64-4k", 1), HONOURED_HINTS), 0);
}

TEST(a_fresh_layout_follows_exec)
{
    const struct run run = replay(A_PROCESS, "linux:bits=0", "", 1);
    const vmsim_range_t *maps = run.maps;
    EXPECT_EQ(run.map_count, PROCESS_MAPPINGS);
    EXPECT_EQ(maps[TEXT].start, X86_PIE);
    EXPECT_EQ(maps[DATA].start, X86_PIE + 0x3000);
    EXPECT(maps[HEAP].start > maps[DATA].end && maps[HEAP].start <= maps[DATA].end + GIB);
    EXPECT_EQ(maps[LOADER_DATA].end, X86_BASE);
    EXPECT_EQ(maps[LOADER_TEXT].start, X86_BASE - 0x3000);
    EXPECT_EQ(maps[VDSO].start, X86_BASE - 0x5000);
    EXPECT(maps[STACK].end <= X86_TOP && maps[STACK].end > X86_TOP - 16 * GIB);
}

TEST(the_legacy_layout_has_the_vdso_above_the_loader)
{
    const struct run run = replay(A_PROCESS "map a 4K\n", "linux:bits=0", "legacy-layout=on", 1);
    EXPECT_EQ(run.maps[0].start, X86_LEGACY_BASE);
    EXPECT_EQ(run.maps[2].start, X86_LEGACY_BASE + 0x3000);
    EXPECT_EQ(run.placed[0].address, X86_LEGACY_BASE + 0x5000);
}

TEST(a_recorded_layout_moves_nothing)
{
    const struct run run = replay(A_PROCESS, "linux", "layout=recorded", 1);
    EXPECT_EQ(run.maps[TEXT].start, 0x55aa34080000);
    EXPECT_EQ(run.maps[HEAP].start, 0x55aa67ae0000);
    EXPECT_EQ(run.maps[VDSO].start, 0x7f0f81ec0000);
    EXPECT_EQ(run.maps[STACK].start, 0x7ffeff8e0000);
    const char *foreign = V2 "set not-linux 1\nbreak 0x55aa67ae0000 query\nbreak 0x55aa67ae8000\n";
    EXPECT_EQ(replay(foreign, "linux", "", 1).maps[0].start, 0x55aa67ae0000);
}

TEST(the_recordings_own_draws_change_nothing_on_any_architecture)
{
    const char *other = PROCESS("0x56001234", "0x7fabcdef", "0x7ffc0001", "0x56001357");
    for (size_t i = 0; arch_at(i); i++) {
        char options[32];
        snprintf(options, sizeof options, "arch=%s", arch_at(i)->name);
        const struct run one = replay(A_PROCESS, "best-fit", options, 1);
        const struct run two = replay(other, "random", options, 1);
        EXPECT_EQ(one.map_count, PROCESS_MAPPINGS);
        EXPECT_EQ(FIGURE(one, RELOCATED), 0);
        EXPECT_OK(memcmp(one.maps, two.maps, sizeof one.maps));
        EXPECT(replay(other, "random", options, 2).maps[STACK].start != one.maps[STACK].start);
    }
}

TEST(a_pie_with_no_loader_lies_at_the_base_and_its_heap_apart)
{
    const struct run run = replay(V2 "map 0x7f0000000000 8K prot=r-x fixed special role=vdso\n"
                                     "map 0x7f0000002000 64K file=1 fixed role=executable\n"
                                     "break 0x555560000000 query\nbreak 0x555560001000\n",
                                  "linux:bits=0", "", 1);
    EXPECT(run.maps[0].start >= X86_PIE && run.maps[0].start <= X86_PIE + GIB);
    EXPECT_EQ(run.maps[1].end, X86_BASE - 64 * KIB);
    EXPECT_EQ(run.maps[2].end, X86_BASE);
}

TEST(the_heap_of_a_log_is_drawn_after_a_pie_or_not_as_its_break_shows)
{
    const char *pie = "brk(NULL) = 0x56019d93d000\nbrk(0x56019d95e000) = 0x56019d95e000\n";
    const char *fixed = "brk(NULL) = 0x344df000\nbrk(0x34500000) = 0x34500000\n";
    const uint64_t high = replay(pie, "linux:bits=0", "", 1).maps[0].start;
    const uint64_t low = replay(fixed, "linux", "", 1).maps[0].start;
    EXPECT(high > X86_PIE && high < X86_PIE + 2 * GIB);
    EXPECT(low > 4 * MIB && low < 2 * GIB && low != 0x344df000);
}

TEST(without_roles_the_executable_stays_and_the_heap_follows_it)
{
    const char *log = "vmsim-trace 1\nexec\nmap 0x400000 900M file=1 fixed\n"
                      "break 0x40000000 query\nbreak 0x40001000\n";
    for (unsigned seed = 0; seed < 8; seed++) {
        const struct run run = replay(log, "linux", "", seed);
        EXPECT_EQ(run.maps[0].start, 0x400000);
        EXPECT(run.maps[1].start > 904 * MIB && run.maps[1].start <= 904 * MIB + GIB);
        EXPECT_EQ(FIGURE(run, RELOCATED), 0);
    }
}

/* The heap starts anywhere in 1 GiB, and the fixed block covers a quarter of that. */
TEST(a_fixed_block_meets_the_heap_of_a_non_pie_in_some_seeds)
{
    const char *log = V2 "map 0x400000 16K file=1 fixed role=executable\n"
                         "break 0x30000000 query\nbreak 0x30021000\n"
                         "map 0x6000000 256M fixed noreplace\n";
    uint64_t collisions = 0;
    for (unsigned seed = 0; seed < 200; seed++) {
        const struct run run = replay(log, "linux", "", seed);
        EXPECT_EQ(run.maps[0].start, 0x400000);
        collisions += FIGURE(run, FIXED_COLLISIONS);
    }
    EXPECT(collisions > 30 && collisions < 70);
}

TEST(an_address_past_the_top_is_moved_but_is_no_collision)
{
    const char *log = V2 "map a 4K\nmap 0x10000 4K fixed\nmap 0x7f0000000000 4K fixed\n";
    const struct run run = replay(log, "first-fit", "arch=i386", 1);
    EXPECT_EQ(FIGURE(run, RELOCATED), 2);
    EXPECT_EQ(FIGURE(run, FIXED_COLLISIONS), 1);
}

TEST(no_policy_takes_the_room_of_the_stack)
{
    const char *log = V2 "map 0x7fffffff0000 60K fixed growsdown role=stack\nmap a 4K\n"
                         "map 0x7fffffbf0000 4M fixed growsdown growth\n";
    const struct run run = replay(log, "top-down", "layout=recorded", 1);
    EXPECT_EQ(run.placed[0].address, X86_TOP - 9 * MIB - PAGE);
    for (size_t i = 0; vmsim_policy_at(i); i++) {
        EXPECT_EQ(FIGURE(replay(log, vmsim_policy_at(i)->name, "arch=i386", 1), RELOCATED), 0);
    }
}

TEST(a_guard_gap_lies_under_a_mapping_that_grows_down)
{
    const struct run run = replay(V2 "map a 64K growsdown\nmap b 64K\n", "linux:bits=0", "", 1);
    EXPECT_EQ(run.placed[1].address, X86_BASE - MIB - 128 * KIB);
    const char *hints = V2 "map 0x50000000 64K fixed growsdown\n"
                           "map a 4K hint=0x4ff00000\nmap b 4K hint=0x4feff000\n";
    const struct run hinted = replay(hints, "linux", "", 1);
    EXPECT_EQ(FIGURE(hinted, HONOURED_HINTS), 1);
    EXPECT_EQ(hinted.maps[0].start, 0x4feff000);
}

TEST(shared_memory_is_not_aligned_to_huge_pages)
{
    EXPECT_EQ(first_address(V2 "map a 4100K file=1 shmem\n", "linux:bits=0", "", 1),
              X86_BASE - 4100 * KIB);
    EXPECT_EQ(first_address(V2 "map a 4100K file=1\n", "linux:bits=0", "", 1) % (2 * MIB), 0);
}

#define LOW "mmap(NULL, %d, PROT_NONE, MAP_PRIVATE|MAP_ANONYMOUS|MAP_32BIT, -1, 0) = 0x%x\n"

TEST(map_32bit_has_room_for_15_blocks_of_64_mib_upwards_from_1_gib)
{
    char log[2048] = "";
    for (unsigned i = 0; i < 16; i++) {
        snprintf(log + strlen(log), sizeof log - strlen(log), LOW, 64 << 20, (16 + i) << 26);
    }
    const struct run run = replay(log, "linux", "", 1);
    EXPECT(run.placed[0].address >= GIB && run.placed[0].address <= GIB + 32 * MIB);
    /* Aligning to a huge page leaves one free under each. */
    EXPECT_EQ(run.placed[14].address, run.placed[0].address + 14 * (66 * MIB));
    EXPECT(run.placed[15].failed);
    const uint64_t lowest = first_address(log, "first-fit", "", 1);
    EXPECT(lowest >= GIB && lowest < GIB + 32 * MIB);
    EXPECT_EQ(FIGURE(replay(log, "linux", "arch=arm64-4k", 1), FAILED_PLACEMENTS), 0);
}

TEST(shared_memory_is_not_aligned_when_it_moves)
{
    const char *log =
        "memfd_create(\"x\", 0) = 3\n"
        "mmap(NULL, 4096, PROT_READ, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = 0x7f0000900000\n"
        "mmap(NULL, 4194304, PROT_READ, MAP_SHARED, 3, 0) = 0x7f0000500000\n"
        "mremap(0x7f0000500000, 4194304, 8388608, MREMAP_MAYMOVE) = 0x7effffd00000\n";
    EXPECT_EQ(FIGURE(replay(log, "linux", "validate=on", 1), MATCHED_ADDRESSES), 3);
}

TEST(validate_finds_the_base_of_a_bottom_up_log)
{
    const char *log = "mmap(NULL, 2097152, " ANON ") = 0x2b8529600000\n"
                      "mmap(NULL, 8192, " ANON ") = 0x2b85294f7000\n"
                      "mmap(NULL, 4096, " ANON ") = 0x2b85294f9000\n"
                      "mmap(NULL, 2097152, " ANON ") = 0x2b8529800000\n";
    const struct run run = replay(log, "linux", "validate=on legacy-layout=on", 1);
    EXPECT_EQ(FIGURE(run, MATCHED_ADDRESSES), 4);
    EXPECT_EQ(FIGURE(run, BASE_SAMPLES), 2);
}
