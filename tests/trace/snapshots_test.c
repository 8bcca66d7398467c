/* Memory maps in their several forms, tables of lifetimes, and the formats that are refused. */
#include "tests/support/samples.h"
#include "tests/support/shell.h"

static const struct trial first_fit;

static const char *const forms[] = {"stopped.maps",   "stopped.pmap",       "stopped.pmap-x",
                                    "stopped.pmap-d", "stopped.pmap-smaps", "stopped.gdb"};

struct totals {
    uint64_t mappings;
    uint64_t bytes;
    uint64_t accessible_bytes;
};

/* Adds up the lines of a /proc/PID/maps, or of a sanitizer's first dump, except for [vsyscall]. */
static struct totals add_up(const char *text)
{
    struct totals totals = {0};
    for (char *next; *text != '\0'; text = strchr(next, '\n') + 1) {
        const uint64_t start = strtoull(text, &next, 16);
        if (*next != '-' || start > INT64_MAX) {
            break;
        }
        const uint64_t size = strtoull(next + 1, &next, 16) - start;
        totals.mappings++;
        totals.bytes += size;
        totals.accessible_bytes += strncmp(next, " ---", 4) == 0 ? 0 : size;
    }
    return totals;
}

TEST_EACH(every_form_of_one_process_gives_the_kernels_figures, COUNT_OF(forms))
{
    const struct totals expected = add_up(sample("stopped.maps"));
    const struct outcome *o = replay_log(sample(forms[_i]), (struct trial){.strict = true});
    EXPECT_FIGURE(o, PEAK_MAPPINGS, expected.mappings);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, expected.bytes);
    EXPECT_FIGURE(o, PEAK_ACCESSIBLE_BYTES, expected.accessible_bytes);
    EXPECT_FIGURE(o, ADDRESS_SPACES, 1);
    EXPECT(!strstr(o->messages, "above user space"));
}

TEST(a_mapping_above_user_space_gets_a_note_unless_it_is_vsyscall)
{
    const struct outcome *o =
        replay_log("00400000-00402000 r-xp 00000000 08:01 17 /bin/app\n"
                   "ffff800000000000-ffff800000002000 rw-p 00000000 00:00 0\n"
                   "ffffffffff600000-ffffffffff601000 --xp 00000000 00:00 0 [vsyscall]\n",
                   (struct trial){0});
    EXPECT_TEXT(o->messages, ":2: note: 1 mapping(s) lie above user space");
}

TEST_EACH(a_form_that_comes_twice_is_two_spaces, COUNT_OF(forms))
{
    const struct totals expected = add_up(sample("stopped.maps"));
    const char *once = sample(forms[_i]);
    static char twice[1 << 17];
    snprintf(twice, sizeof twice, "%s%s", once, once);
    const struct outcome *o = replay_log(twice, (struct trial){.strict = true});
    EXPECT_FIGURE(o, ADDRESS_SPACES, 2);
    EXPECT_FIGURE(o, EVENTS, 2 * expected.mappings);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, expected.bytes);
}

TEST(a_sanitizers_dump_is_read_and_its_permissions_are_called_a_guess)
{
    const char *report = sample("crashed.asan");
    const struct totals expected = add_up(strchr(strstr(report, "map follows"), '\n') + 1);
    const size_t to_end_of_first = (size_t)(strstr(report, "End of process") - report);
    const struct outcome *o =
        replay_log(report, (struct trial){.strict = true, .length = to_end_of_first});
    EXPECT_FIGURE(o, PEAK_MAPPINGS, expected.mappings);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, expected.bytes);
    EXPECT_TEXT(o->messages, "show no permissions");
}

TEST(a_tombstone_gives_last_bytes_and_its_other_sections_are_no_damage)
{
    const struct outcome *o =
        replay_log(sample("handmade.tombstone"), (struct trial){.strict = true});
    EXPECT_FIGURE(o, PEAK_MAPPINGS, 5);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, (1 + 3 + 0x100 + 1 + 0x21) * PAGE);
    EXPECT_FIGURE(o, PEAK_ACCESSIBLE_BYTES, (1 + 3 + 0x100 + 0x21) * PAGE);
}

#define LOW "00400000-00401000 r-xp 00000000 08:01 17 /app"
#define MIDDLE "00401000-00403000 rw-p 00001000 08:01 17 /app"
#define HIGH "7f0000000000-7f0000004000 rw-p 00000000 00:00 0"
#define HEADING "id,lower,upper,size\n"

static const struct {
    const char *text;
    uint64_t events;
    uint64_t peak_pages;
    uint64_t spaces;
    uint64_t damaged_lines;
    const char *message;
} files[] = {
    {"```" LOW "\n" MIDDLE "\n" HIGH "```\n", 3, 7, 1, 0, ""},
    {LOW " " MIDDLE " " HIGH "\n", 3, 7, 1, 0, ""},
    {LOW "\n" HIGH "\n00500000-00502000 r--p 00000000 08:01 17 /app\n"
         "7f1100000000-7f1100004000 rw-p 00000000 00:00 0\n",
     4, 6, 2, 0, ":3: note: another snapshot starts here"},
    {"$ cat /proc/1/maps\n" LOW "\n$ cat /proc/2/maps\n" HIGH "\n", 2, 4, 2, 0,
     ":4: note: another"},
    {MIDDLE "\n" HIGH "\n" LOW "\n", 3, 7, 1, 0, "not in address order"},
    {LOW "\n" HIGH "\n" HIGH "\n", 2, 5, 1, 1, ":3: warning: mapping: it overlaps"},
    {LOW "\n\n7 brk(NULL) = 0x1000\n7 munmap(0x7f0000000000, 4096 <unfinished ...>\n", 1, 1, 1, 2,
     ":3: warning: the file is read as a memory map, so 2 line(s) of another format are left out"},
    {LOW "\n00400000-7ffc00000000 ---p 00000000 00:00 0 [rollup]\n", 1, 1, 1, 1, "smaps_rollup"},
    {"0000000000400000 8K r-x-- app\n0000000000402000 4? r---- app\n", 1, 2, 1, 1, ":2: warning"},
    {"0000000000400000 8K r-x-- a\n7:   a\n0000000000402000 4K r---- a\n", 2, 3, 1, 0, ""},
    {"7:   a\n08048000 8K r-x-- a\n8:   b\n0000555500000000 4K r---- b\n", 2, 2, 2, 0, ""},
    {"08048000      8       -       -       - r-x--  app\n", 1, 2, 1, 0, ""},
    {"0x8048000 0x804a000 0x2000 0 /app\n0x804a000 0x804b000 0x2000 0 /app\n", 1, 2, 1, 1,
     "show no permissions"},
    {"    b6f00000-b6f01fff r-x    8192  /app\n    b6f02000-b6f03000 rw-  0  1000\n", 2, 3, 1, 0,
     ""},
    /* A buffer ends before another starts at the same time, unless the column is "end". */
    {HEADING "a,0,2,3\nb,2,4,5\n```\nThanks\n", 4, 5, 1, 0, ""},
    {"buffer_id,start,end,size\na,0,2,3\nb,2,4,5\n", 4, 8, 1, 0, ""},
    {"Buffers\n\"Size\"; Upper ;lower;id;offset\n3.0;2;-1;\"a;b\";0\n;;;;\n5;4;1;c;3\n", 4, 8, 1, 0,
     ":2: note: columns other than"},
    {HEADING "a,0,2,3\nb,2,2,5\nc,0,1,1.000\nd,0,1\ne,0,1,1,1\nf,0,1,99999999999999999\n", 2, 3, 1,
     5, ":3: warning: buffer: upper is not above lower"},
    {HEADING "a,0,1e+03,2.50E1\nb,0,1,2.55e1\nTotal,0,1001,50\n", 2, 25, 1, 2, "row of totals"},
    {HEADING "a,0,2,3\n" HEADING "a,0,2,4\n", 4, 4, 2, 0, ":3: note: another table"},
    {"id,lower,upper,size,alignment\na,0,1,1,12\n", 2, 1, 1, 0, "not powers of two"},
};

TEST_EACH(each_file_is_read_and_nothing_in_it_vanishes, COUNT_OF(files))
{
    const struct outcome *o = replay_log(files[_i].text, first_fit);
    EXPECT_FIGURE(o, EVENTS, files[_i].events);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, files[_i].peak_pages * PAGE);
    EXPECT_FIGURE(o, ADDRESS_SPACES, files[_i].spaces);
    EXPECT_FIGURE(o, DAMAGED_LINES, files[_i].damaged_lines);
    EXPECT_TEXT(o->messages, files[_i].message);
}

/* In the order of time the buffers are a, c, b and d. */
TEST(buffers_are_placed_in_the_order_of_time_and_at_their_alignments)
{
    const struct outcome *o = replay_log(sample("handmade.csv"), first_fit);
    static const uint64_t pages[] = {0, 8, 0, 5};
    EXPECT_EQ(o->placement_count, COUNT_OF(pages));
    for (size_t i = 0; i < COUNT_OF(pages); i++) {
        EXPECT_EQ(o->placements[i].address, BOTTOM + pages[i] * PAGE);
    }
}

#define BYTES(text) text, sizeof(text) - 1

static const struct {
    const char *text;
    size_t length;
    const char *name;
    const char *advice;
} refusals[] = {
    {BYTES("  812 app      CALL  mmap(0,0x2000,0x3<PROT_READ|PROT_WRITE>,0x1002,0xffffffff,0)\n"
           "  812 app      RET   mmap 34359738368/0x800000000\n"),
     "kdump", "truss -f"},
    {BYTES("Process: app [812]\n__TEXT 100000000-100004000 [ 16K 16K 0K 0K] r-x/r-x SM=COW /app\n"),
     "vmmap", "dtruss"},
    {BYTES("20000\n1\n2\n1\na 0 2040\nf 0\n"), "malloc-lab", "vmsim-trace 2"},
    {BYTES("PERFILE2h\0\0\0\0\0\0\0\x90\0\0\0\0\0\0\0"), "perf.data", "perf trace"},
    {BYTES("\177ELF\2\1\1\0\0\0\0\0\0\0\0\0\4\0>\0\1\0\0\0"), "core file", "info proc mappings"},
    {BYTES("\177ELF\2\1\1\0\0\0\0\0\0\0\0\0\3\0>\0\1\0\0\0"), "executable", "vmsim record"},
    {BYTES("\xcf\xfa\xed\xfe\x0c\0\0\1\0\0\0\0\2\0\0\0"), "executable", "vmsim record"},
    {BYTES("==1==ERROR: AddressSanitizer: SEGV\n"), "no mapping", "print_module_map"},
    {BYTES(HEADING), "no row", "buffer"},
};

TEST_EACH(what_is_not_read_is_refused_by_name_with_advice, COUNT_OF(refusals))
{
    const struct outcome *o =
        replay_log(refusals[_i].text, (struct trial){.length = refusals[_i].length});
    EXPECT(!o->ok);
    EXPECT_TEXT(o->messages, refusals[_i].name);
    EXPECT_TEXT(o->messages, refusals[_i].advice);
}

TEST(merge_takes_the_largest_number_that_it_can_hold_and_no_larger)
{
    const char *set_up =
        "with() { vmsim replay robson:peak=16K:max=8K --policy first-fit --format json |\n"
        "  sed -E \"s/(\\\"$1\\\": *)[0-9]+/\\\\1$2/\" >r.json; vmsim merge r.json --format csv "
        "2>&1; }";
    EXPECT_EQ(shell_after(set_up, "with seed 18446744073709551615"), 0);
    EXPECT_TEXT(output, ",18446744073709551615,");
    EXPECT_EQ(shell_after(set_up, "with seed 18446744073709551616"), 1);
    EXPECT_TEXT(output, "too large");
    EXPECT_EQ(shell_after(set_up, "with events 99999999999999999999999"), 1);
    EXPECT_EQ(shell_after(set_up, "with events 9007199254740993.0"), 1);
}
