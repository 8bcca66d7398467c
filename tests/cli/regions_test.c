/* Traces with regions and objects, as a user of the command meets them. */
#include "tests/support/logs.h"
#include "tests/support/shell.h"

#include <stdlib.h>

#define HEADER "vmsim-trace 2\n"

/* Runs a script in a folder where the file `t` has the lines. */
static int with_trace(const char *lines, const char *script)
{
    setenv("LINES_OF_TRACE", lines, 1);
    return shell_after("printf 'vmsim-trace 2\\n%s' \"$LINES_OF_TRACE\" >t", script);
}

static const char nested[] = "map early 4K\n"
                             "region heap 1M align=1M\n"
                             "region arena 64K in=heap at=128K compact\n"
                             "map a 8K in=arena\n"
                             "map b 4K in=heap at=192K prot=r--\n"
                             "region empty 4K in=heap\n"
                             "touch a 8K w\n";

TEST(maps_show_the_nesting)
{
    EXPECT_OK(with_trace(nested, "vmsim replay t --policy first-fit --maps | sed 7q"));
    ck_assert_str_eq(output, "# root region 0x10000-0x7ffffffff000, 3 mappings\n"
                             "00010000-00011000 rw-p 00000000 00:00 0\n"
                             "#   region heap 0x100000-0x200000, depth 1\n"
                             "#     region empty 0x100000-0x101000, depth 2\n"
                             "#     region arena 0x120000-0x130000, depth 2, compact\n"
                             "00120000-00122000 rw-p 00000000 00:00 0  [in arena]\n"
                             "00130000-00131000 r--p 00000000 00:00 0  [in heap]\n");
}

TEST(figures_are_broken_down_in_each_format)
{
    EXPECT_OK(with_trace(nested, "vmsim compare t --policy first-fit --by-region --format csv"));
    ck_assert_str_eq(
        output,
        "input,policy,seed,region,regions,size_bytes,placements,failed_placements,"
        "peak_mapped_bytes,peak_span_bytes,peak_page_table_bound_bytes,faults,"
        "copied_pages,estimates,arch,range\n"
        "t,first-fit,1,root,1,140737488285696,2,0,4096,4096,12288,0,0,,x86-64,0x10000-"
        "0x7ffffffff000\n"
        "t,first-fit,1,heap,1,1048576,1,0,4096,4096,12288,0,0,,x86-64,0x10000-0x7ffffffff000\n"
        "t,first-fit,1,heap/arena,1,65536,1,0,8192,8192,12288,2,0,,x86-64,0x10000-0x7ffffffff000\n"
        "t,first-fit,1,heap/empty,1,4096,0,0,0,0,0,0,0,,x86-64,0x10000-0x7ffffffff000\n");
    EXPECT_OK(with_trace(nested, "vmsim replay t --policy first-fit --by-region | tr -s ' '"));
    EXPECT_TEXT(output, "\nheap/arena 1 64.0 KiB 1 0 8.00 KiB 8.00 KiB 12.0 KiB 2 0\n");
    EXPECT_OK(with_trace(nested,
                         "sweep() { vmsim compare t --policy buddy,zircon --by-region $*; }\n"
                         "sweep --shard 1/2 -o 1.json && sweep --shard 2/2 -o 2.json &&\n"
                         "sweep --format csv >whole &&\n"
                         "vmsim merge ?.json --by-region --format csv | cmp - whole &&\n"
                         "cat 1.json"));
    EXPECT_TEXT(output, "\"region\": \"heap/arena\",");
}

TEST(regions_with_one_label_share_a_row_and_too_many_share_the_last)
{
    EXPECT_OK(shell_after("(echo vmsim-trace 2; seq -f 'region s%g 8K label=stack' 3;"
                          " seq -f 'region r%g 4K' 1100) >t",
                          "vmsim compare t --policy first-fit --by-region --format csv"));
    EXPECT_TEXT(output, ",stack,3,8192,");
    EXPECT_TEXT(output, ",r1021,1,4096,");
    EXPECT_TEXT(output, ",(others),79,4096,");
}

#define PLAN \
    "printf 'root policy=first-fit\\nregion pool 1M\\nregion cell fit+4K in=pool\\n" \
    "place cell tag=7\\n' >p && "

TEST(a_plans_regions_are_shown_while_they_hold_something)
{
    static const char lines[] =
        "set not-linux 1\nmap a 4K tag=7\nmap b 8K tag=7\nmap c 4K\nunmap a\n";
    EXPECT_OK(with_trace(lines, PLAN "vmsim replay t --policy ./p --maps --by-region | tr -s ' '"));
    EXPECT_TEXT(output, " mappings\n# region pool 0x10000-0x110000, depth 1\n"
                        "# region cell 0x12000-0x15000, depth 2\n"
                        "00012000-00014000 rw-p 00000000 00:00 0 [in cell]\n"
                        "00110000-00111000 rw-p 00000000 00:00 0\n");
    EXPECT_TEXT(output, "\npeak_regions 3 ");
    EXPECT_TEXT(output, "\npool/cell 2 12.0 KiB 2 0 8.00 KiB ");
}

TEST(a_region_that_crosses_the_edge_of_a_plans_takes_its_place)
{
    EXPECT_OK(with_trace("map a 4K\nregion in 4K at=0\nunmap a\nregion across 8K at=1020K\n"
                         "map b 8K in=across\nfork 2\n",
                         PLAN
                         "vmsim replay t --policy ./p --maps --by-region | sed 4q | tr -s ' '"));
    EXPECT_TEXT(output, " mappings\n# region in 0x10000-0x11000, depth 1\n"
                        "# region across 0x10f000-0x111000, depth 1\n");
}

static const char every_line[] = "root 1G 1G\n"
                                 "region a 64M below=512M above=4M align=2M compact\n"
                                 "region b 1M in=a random\n"
                                 "region c 2G failed=no-memory\n"
                                 "object o 1M\n"
                                 "commit o 0 8K\n"
                                 "snapshot s o offset=4K\n"
                                 "map m 64K in=b object=s offset=4K tag=9\n"
                                 "map n 64K in=a at=32M\n"
                                 "unmap n+4K 8K\n"
                                 "map n+4K 4K fixed object=o\n"
                                 "touch n+4K 4K w\n"
                                 "map g 8K in=b\n"
                                 "remap g 8K 128K may-move\n"
                                 "advise m 4K name name=3\n"
                                 "decommit o 0 4K\n"
                                 "resize o 8K\n"
                                 "close o\n"
                                 "fork 2\n"
                                 "destroy b\n"
                                 "task 2\n"
                                 "map late 4K in=b\n";

TEST(a_converted_trace_replays_alike)
{
    EXPECT_OK(with_trace(every_line,
                         "show() { vmsim replay - --policy zircon --maps --by-region; }\n"
                         "show <t >first && vmsim convert t | show | cmp - first && cat first"));
    EXPECT_TEXT(output, "  o  [in a]\n");
}

TEST(a_fork_has_regions_of_its_own)
{
    const struct outcome *outcome = replay_log(
        HEADER "region r 1M\nmap a 8K in=r\ntouch a 8K w\nfork 2\ndestroy r\nregion r 4K\n"
               "task 2\nmap b 4K in=r\ntouch a 4K w\n",
        (struct trial){0});
    EXPECT_FIGURE(outcome, FINAL_MAPPED_BYTES, 3 * PAGE);
    EXPECT_FIGURE(outcome, COPIED_PAGES, 0);
    EXPECT_EQ(outcome->placements[3].address, BOTTOM + 2 * PAGE);
}

TEST(a_remap_stays_in_its_region)
{
    const struct outcome *outcome =
        replay_log(HEADER "region r 64K\nmap a 8K in=r\nmap b 8K in=r\nremap b 8K 16K\n"
                          "remap a 8K 32K may-move\nremap b 16K 60K may-move\n",
                   (struct trial){0});
    EXPECT_EQ(outcome->placements[3].address, BOTTOM + 24 * KIB);
    EXPECT(outcome->placements[4].failed);
    EXPECT_FIGURE(outcome, FINAL_MAPPED_BYTES, 48 * KIB);
}

/* Linux keeps a stack apart from other memory. The engine does not. */
TEST(the_lines_before_the_first_region_need_only_the_engine_too)
{
    const struct outcome *outcome =
        replay_log(HEADER "map a 4K stack\nmap b 4K\nregion r 4K\n", (struct trial){0});
    EXPECT_FIGURE(outcome, PEAK_MAPPINGS, 1);
}

TEST(a_snapshot_copies_a_page_for_the_first_side_that_writes)
{
    const struct outcome *outcome =
        replay_log(HEADER "object o 16K\nmap a 16K object=o\ntouch a 16K w\n"
                          "snapshot s o offset=4K size=8K\nmap b 8K object=s\nclose s\n"
                          "touch b 8K r\ntouch b 4K w\ntouch a 16K w\ntouch b 8K w\n"
                          "resize o 4K\ntouch a+4K 4K r\n",
                   (struct trial){0});
    EXPECT_FIGURE(outcome, COPIED_PAGES, 2);
    EXPECT_FIGURE(outcome, PEAK_RESIDENT_BYTES, 6 * PAGE);
    EXPECT_FIGURE(outcome, SKIPPED_EVENTS, 1);
}

TEST(an_object_is_shared_by_spaces_and_freed_with_its_last_mapping)
{
    const struct outcome *outcome = replay_log(
        HEADER "object o 8K\nmap a 8K object=o\ntouch a 8K w\ntask 2\nexec\nmap a 8K object=o\n"
               "touch a 8K w\nclose o\nexit\ntask 1\nunmap a\nobject o 4K\ncommit o 0 4K\n",
        (struct trial){0});
    EXPECT_FIGURE(outcome, PEAK_RESIDENT_BYTES, 2 * PAGE);
    EXPECT_FIGURE(outcome, FAULTS, 4);
}

TEST(regions_nest_to_any_depth)
{
    EXPECT_OK(shell_after("(echo vmsim-trace 2; echo region r0 1M; seq 20000 |"
                          " awk '{ print \"region r\" $1 \" 1M in=r\" $1 - 1 }';"
                          " printf 'map a 4K in=r20000\\nfork 2\\ndestroy r0\\n') >t",
                          "vmsim replay t --policy first-fit --by-region --format json"));
    EXPECT_TEXT(output, "\"peak_regions\": 20001,");
    EXPECT_TEXT(output, "\"final_mapped_bytes\": 4096,");
}

static const struct {
    const char *lines;
    const char *message;
} mistakes[] = {
    {"map a 4K in=r", ":2: error: no region is named 'r'"},
    {"region r 4K\nregion r 4K", ":3: error: a region is already named 'r'"},
    {"region r 8K\nmap a 8K in=r at=4K", ":3: error: the region is too small for 'at=4K'"},
    {"region r 8K\nregion s 4K in=r below=12K", "the region is too small for 'below=12K'"},
    {"map a 4K at=0 below=1M", "so it cannot also have 'below=1M'"},
    {"map a 4K at=100", "an offset is a multiple of 4K, unlike 'at=100'"},
    {"map a 4K at=0 random", "cannot go with 'at=0'"},
    {"region r 1M\nmap a 4K in=r hint=1G", "cannot go with 'in=r'"},
    {"region r 1M\nregion s 4K in=r\nmap a 4K in=s\ndestroy r\nunmap a", ":6: error: no block is"},
    {"region r 1M\nregion s 4K in=r\ndestroy r\ndestroy s", ":5: error: no region is named 's'"},
    {"region r 1M\nexec\nmap a 4K in=r", ":4: error: no region is named 'r'"},
    {"destroy root", "only a sub-region can be destroyed"},
    {"region 9 4K", "a name starts with a letter"},
    {"region r 0", "the size must be more than"},
    {"region r 4K prot=r", "this line has no option 'prot=r'"},
    {"map a 4K\nroot 1G 1G", ":3: error: 'root' must come before all else"},
    {"region r 4K\nmap a 4K\nadvise a 4K lock", "has no model of Linux, so it cannot use 'lock'"},
    {"object o 4K\nclose o\nmap a 4K object=o", ":4: error: no object is named 'o'"},
    {"object o 4K\ncommit o 4K 4K", "the range runs past the end of 'o'"},
    {"object o 4K\nmap a 4K object=o file=1", "'file' cannot go with"},
    {"snapshot s o", "no object is named 'o'"},
};

TEST_EACH(a_mistake_names_its_line, COUNT_OF(mistakes))
{
    char trace[256];
    snprintf(trace, sizeof trace, HEADER "%s\n", mistakes[_i].lines);
    const struct outcome *outcome = replay_log(trace, (struct trial){0});
    EXPECT(!outcome->ok);
    EXPECT_TEXT(outcome->messages, mistakes[_i].message);
}

TEST(version_1_has_no_regions)
{
    EXPECT_TEXT(replay_log("vmsim-trace 1\nregion r 4K\n", (struct trial){0})->messages,
                "must begin with 'vmsim-trace 2' to use 'region'");
}

TEST(the_tree_workload_has_the_regions_that_its_parameters_say)
{
    EXPECT_OK(shell_after("tree=tree:levels=3:fanout=2:live=50:steps=100:rebuild=25",
                          "vmsim generate $tree -o t && vmsim compare $tree t --policy random "
                          "--by-region --format csv | cut -d, -f4-8"));
    EXPECT_TEXT(output, "\nlevel-1,2,68719476736,4,0\nlevel-1/level-2,4,8589934592,12,0\n"
                        "level-1/level-2/level-3,12,1073741824,150,0\nroot,");
    EXPECT_TEXT(output, "level-3,12,1073741824,150,0\n");
}

/*
 * With no entropy, 64 pages lie in one table. With 20 bits they are spread over 2048, so that few
 * share one: the chance of five pairs or more is below 1 in 200.
 */
TEST(a_sweep_of_compact_shows_what_each_setting_costs_in_page_tables)
{
    EXPECT_OK(shell_after(
        "(echo vmsim-trace 2; echo region r 8G compact align=1G; seq -f 'map b%g 4K in=r' 64) >t",
        "vmsim compare t --policy zircon:compact=0..20 --by-region --format csv |"
        " awk -F, '$4 == \"r\" { print $11 / 4096 }'"));
    uint64_t tables[21];
    char *rest = output;
    for (size_t bits = 0; bits < COUNT_OF(tables); bits++) {
        tables[bits] = strtoull(rest, &rest, 10);
    }
    EXPECT_EQ(tables[0], 3);
    EXPECT_EQ(tables[8], 3);
    EXPECT(tables[12] >= 8 + 2 && tables[12] <= 9 + 2);
    EXPECT(tables[20] >= 60 + 4 + 1 && tables[20] <= 64 + 5 + 1);
}

#define EARLY_CALLS(count) "(echo vmsim-trace 2; seq -f 'map m%g 4K' " #count "; "

TEST(a_late_region_takes_the_whole_trace_out_of_linux)
{
    EXPECT_OK(shell_after(
        ":", "for count in 1023 1024 3000; do\n"
             "  for last in 'region r 1M' ' object o 4K' 'map z 4K below=1G'; do\n"
             "    (seq -f 'map m%g 4K' $count; echo \"$last\"; echo map end 4K) >lines\n"
             "    (echo vmsim-trace 2; cat lines) >t; gzip <t >t.gz\n"
             "    vmsim compare t t.gz --policy first-fit --format csv >out &&\n"
             "    cat t | vmsim compare - --policy first-fit --format csv >>out &&\n"
             "    (echo vmsim-trace 2; echo set not-linux 1; cat lines) |\n"
             "      vmsim compare - --policy first-fit --format csv >>out &&\n"
             "    test $(cut -d, -f2- out | sort -u | wc -l) = 2 || exit 1\n"
             "  done\n"
             "done"));
}

TEST(looking_ahead_keeps_linux_and_the_numbers_of_lines)
{
    EXPECT_OK(shell_after(EARLY_CALLS(2000) "echo 'map random 4K # in=r') >t",
                          "cat t | vmsim replay - --policy first-fit --format json"));
    EXPECT_TEXT(output, "\"peak_mappings\": 1,");
    EXPECT_TEXT(output, "\"placements\": 2001,");
    EXPECT_EQ(shell_after(EARLY_CALLS(2000) "echo; echo unmap none; echo region r 1M) >t",
                          "cat t | vmsim replay - --policy first-fit 2>&1"),
              1);
    EXPECT_TEXT(output, ":2003: ");
}

TEST(a_late_region_in_a_recording_is_an_error)
{
    EXPECT_EQ(shell_after("(echo vmsim-trace 2; echo set shows-writes 1;"
                          " seq -f 'map m%g 4K' 2000; echo region r 1M) >t",
                          "vmsim replay t --policy first-fit 2>&1"),
              1);
    EXPECT_TEXT(output, "must begin with 'set not-linux 1' to use 'region'");
}
