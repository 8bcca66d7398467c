/* Sweeps over targets and workloads, the fields that describe a run, and marked lower bounds. */
#include "base/arith.h"
#include "tests/support/harness.h"
#include "tests/support/shell.h"

/* `fields A,B` prints those columns of a CSV file's rows. */
#define SET_UP \
    "exec 2>&1; small=churn:live=20:steps=20\n" \
    "fields() { awk -F, -v names=$1 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }\n" \
    "    { n = split(names, name); for (i = 1; i <= n; i++) printf \"%s%s\", \\\n" \
    "          name[i] in at ? $at[name[i]] : \"?\", i < n ? \",\" : \"\\n\" }'; }\n" \
    "grid() { vmsim compare churn:live=5+9:steps=9 --policy first-fit,random --seeds 3 \\\n" \
    "    --vary-workload --arch i386,arm64-16k --range 1G-2G,1G-3G \"$@\"; }\n"

static int shell(const char *script)
{
    return shell_after(SET_UP, script);
}

TEST(a_pipe_is_read_once_for_every_architecture_and_range)
{
    EXPECT_OK(shell("printf 'vmsim-trace 1\\nmap a 4K\\n' | vmsim compare - --policy random "
                    "--arch i386 --arch arm64-64k --range 1G-2G,1G-1280M --format csv |\n"
                    "fields arch,range,peak_mapped_bytes,choice_bits"));
    ck_assert_str_eq(output, "i386,0x40000000-0x80000000,4096,18.000000\n"
                             "i386,0x40000000-0x50000000,4096,16.000000\n"
                             "arm64-64k,0x40000000-0x80000000,65536,14.000000\n"
                             "arm64-64k,0x40000000-0x50000000,65536,12.000000\n");
}

TEST(each_row_has_its_parameter_values)
{
    EXPECT_OK(shell("vmsim compare churn:live=2..3:steps=0:max=1M --policy zircon:entropy=9,linux "
                    "--format csv |\nfields placements,workload.live,workload.max,policy.entropy,"
                    "policy.thp,policy.bits,workload_seed"));
    ck_assert_str_eq(output, "2,2,1048576,9,,,1\n2,2,1048576,,multiples,auto,1\n"
                             "3,3,1048576,9,,,1\n3,3,1048576,,multiples,auto,1\n");
    EXPECT_OK(shell("[ \"vmsim $(vmsim replay $small --policy xnu --format csv | fields version)\" "
                    "= \"$(vmsim --version)\" ]"));
}

TEST(tables_name_the_target)
{
    EXPECT_OK(shell("grid"));
    EXPECT_TEXT(output, "churn:live=9:steps=9 on arm64-16k in 1G-3G");
}

TEST(shards_and_separate_files_merge_into_the_whole_sweep)
{
    EXPECT_OK(shell("set -e; grid -o whole.json; grid --jobs 1 -o whole.csv; grid >whole.txt\n"
                    "for k in 1 2 3 4 5; do grid --shard $k/5 -o $k.json; done\n"
                    "vmsim merge ?.json --format json | cmp - whole.json\n"
                    "vmsim merge ?.json --format csv | cmp - whole.csv\n"
                    "vmsim merge whole.json --format json | cmp - whole.json"));
    EXPECT_OK(shell("set -e; run() { vmsim compare $small --policy random \"$@\"; }\n"
                    "run --arch i386 -o a.json; run --arch riscv-sv39 -o b.json\n"
                    "run --arch i386,riscv-sv39 -o both.json\n"
                    "vmsim merge a.json b.json --format json | cmp - both.json"));
    EXPECT_EQ(shell("grid --shard 1/2 -o 1.json; grid --arch x86-64 --shard 2/2 -o 2.json\n"
                    "vmsim merge 1.json 2.json"),
              1);
    EXPECT_TEXT(output, "not from the same sweep");
}

/* The missing input keeps the journal, which is then cut to its first few runs. */
TEST(a_resumed_sweep_has_the_same_rows)
{
    EXPECT_OK(shell("grid missing -o all.json; mv all.json first.json\n"
                    "sed -i '8,$d' all.json.partial || exit 9\n"
                    "grid missing -o all.json --resume; cmp all.json first.json"));
}

TEST(a_varied_workload_is_the_one_with_the_runs_seed)
{
    EXPECT_OK(shell("set -e; run() { vmsim compare --policy first-fit --format csv \"$@\" |\n"
                    "    fields workload_seed,peak_span_bytes; }\n"
                    "run $small --seed 4 --seeds 3 --vary-workload >varied\n"
                    "run $small:seed=4..6 | cmp - varied; cut -d, -f2 varied | sort -u | wc -l"));
    ck_assert_str_eq(output, "3\n");
}

TEST(equal_runs_get_no_interval)
{
    EXPECT_OK(shell("vmsim compare $small --policy first-fit --seeds 10 >out 2>&1; cat out\n"
                    "! grep -q 95% out"));
    EXPECT_TEXT(output, "--vary-workload");
    EXPECT_OK(shell("vmsim compare $small --policy first-fit --seeds 10 --vary-workload"));
    EXPECT_TEXT(output, "95% interval");
}

/* A hundred seeds can see 4 bits, but not 30. */
TEST(a_sampled_figure_at_its_ceiling_is_marked_in_every_format)
{
    EXPECT_OK(
        shell("set -e; vmsim compare churn:live=2:steps=0 --policy zircon:entropy=4+30 "
              "--entropy 100 -o r.json\nvmsim merge r.json --format csv | fields lower_bounds"));
    ck_assert_str_eq(output, "\nentropy_bits entropy_given_previous_bits\n");
    EXPECT_OK(shell("vmsim compare $small --policy zircon --entropy 100 --columns entropy_bits"));
    EXPECT_TEXT(output, ">=10.4");
    EXPECT_OK(
        shell("vmsim entropy churn:live=1:steps=0 --policy zircon --seeds 100 --format csv |\n"
              "fields lower_bound"));
    ck_assert_str_eq(output, "1\n");
}

TEST(a_bound_is_not_averaged_with_an_estimate)
{
    EXPECT_OK(shell(
        "set -e; run() { vmsim compare churn:live=1:steps=0 --policy zircon:entropy=4 \"$@\"; }\n"
        "run --seed 1 --entropy 3 -o bound.json; run --seed 2 --entropy 1000 -o good.json\n"
        "vmsim merge bound.json good.json --columns entropy_bits | grep ^zircon"));
    EXPECT_TEXT(output, " 4.0");
}

static const struct {
    const char *script;
    int status;
    const char *message;
} mistakes[] = {
    {"vmsim compare $small --seed 1 --seed 2", 0, "--seed is given more than once; '2' is used"},
    {"vmsim replay $small --policy xnu --arch i386 --arch x86-64", 0, "'i386' is not"},
    {"vmsim compare $small:live=3 --policy xnu", 0, "gives live twice"},
    {"vmsim compare $small --policy xnu:slide=1:slide=2", 0, "gives slide twice"},
    {"vmsim compare $small --policy xnu --arch i386 --range 0-4G,0-8G", 0, "run once"},
    {"vmsim compare $small:seed=3 --policy xnu --seeds 2 --vary-workload", 0, "its own seed"},
    {"vmsim replay $small --policy xnu --arch i386,x86-64", 2, "takes one value here"},
    {"vmsim compare $small --arch i386,", 2, "unknown architecture ''"},
    {"vmsim compare $small --arch x86-64,i386 --range 8G-9G", 2, "no page of i386's"},
    {"vmsim compare churn:live=9..1", 2, "LOW..HIGH"},
    {"vmsim compare $small -o fig.svg || { status=$?; [ -e fig.svg ] || exit $status; }", 2,
     "--html"},
    {"vmsim compare $small -o report.html", 2, "--html report.html"},
    {"vmsim compare $small --policy xnu --format json | sed 's/0x10000-/-/' >bad; vmsim merge bad",
     1, "\"range\""},
};

TEST_EACH(nothing_that_was_asked_for_is_dropped_in_silence, COUNT_OF(mistakes))
{
    EXPECT_EQ(shell(mistakes[_i].script), mistakes[_i].status);
    EXPECT_TEXT(output, mistakes[_i].message);
}
