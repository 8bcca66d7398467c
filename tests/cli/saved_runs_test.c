/* Runs that must not be mixed, or counted twice: two builds of a plug-in, and a repeated name. */
#include "tests/support/logs.h"
#include "tests/support/shell.h"

#include <stdlib.h>
#include <unistd.h>

/* `build usual` and `build swapped` make ./mine.so from the example, as it is or with its ends
 * swapped. */
#define BUILD \
    "build() {\n" \
    "    edit=; [ $1 = usual ] || edit='s/>= view/< view/'\n" \
    "    sed \"$edit\" \"$TRACES\"/../examples/my_policy.c |\n" \
    "        cc -shared -fPIC -I\"$TRACES\"/../include -xc - -o new.so || exit 99\n" \
    "    mv new.so mine.so\n" \
    "}\n"

static int shell(const char *script)
{
    return shell_after("exec 2>&1; input=churn:live=5:steps=5\n" BUILD
                       "sweep() { vmsim compare $input --policy ./mine.so \"$@\"; }",
                       script);
}

TEST(shards_of_two_builds_do_not_merge)
{
    EXPECT_EQ(
        shell("build usual; sweep --seeds 2 --shard 1/2 -o 1.json\n"
              "build swapped; sweep --seeds 2 --shard 2/2 -o 2.json; vmsim merge 1.json 2.json"),
        1);
    EXPECT_TEXT(output, "2.json: error: mismatched plug-in: an earlier file's runs come from "
                        "another build of ./mine.so");
}

TEST(shards_of_one_build_merge_to_the_whole_sweep)
{
    EXPECT_OK(
        shell("build usual; sweep --seeds 2 -o whole.json; sweep --seeds 2 --shard 1/2 -o 1.json\n"
              "cp mine.so copy; mv copy mine.so; sweep --seeds 2 --shard 2/2 -o 2.json\n"
              "vmsim merge 2.json 1.json --format json | cmp - whole.json"));
}

TEST(separate_results_of_two_builds_do_not_merge_even_by_way_of_a_merged_file)
{
    EXPECT_EQ(shell("build usual; sweep --seed 1 -o 1.json; sweep --seed 2 -o 2.json\n"
                    "vmsim merge 1.json 2.json -o both.json || exit 3\n"
                    "build swapped; vmsim compare $input --policy ./mine.so:large=1 -o 3.json\n"
                    "vmsim merge both.json 3.json"),
              1);
    EXPECT_TEXT(output, "mismatched plug-in");
}

TEST(results_that_name_no_build_merge_with_a_note_and_claim_none)
{
    EXPECT_OK(shell("build usual; sweep --seed 2 -o new.json\n"
                    "sweep --format json | sed 's/\"plugins\"/\"other\"/' >old.json\n"
                    "vmsim merge new.json old.json -o both.json && ! grep fingerprint both.json"));
    EXPECT_TEXT(output, "old.json: note: it does not say which build of ./mine.so");
}

TEST(a_sweep_resumes_only_with_the_same_build)
{
    EXPECT_OK(
        shell("build usual; sweep missing -o r.json; cp mine.so first; build swapped\n"
              "sweep missing -o r.json --resume 2>refused; mv first mine.so\n"
              "sweep missing -o r.json --resume 2>resumed\n"
              "grep -q 'different command, input or build' refused && ! grep different resumed"));
}

/* The loader would go on giving the first build's code. */
TEST(a_process_refuses_a_plug_in_that_has_changed_since_it_was_loaded)
{
    char folder[] = "/tmp/vmsim-plug-in-XXXXXX";
    EXPECT(mkdtemp(folder) && chdir(folder) == 0 && setenv("FOLDER", folder, 1) == 0);
    vmsim_sweep_t *sweeps[2];
    char messages[512] = "";
    FILE *stream = fmemopen(messages, sizeof messages - 1, "w");
    for (size_t i = 0; i < COUNT_OF(sweeps); i++) {
        EXPECT_OK(shell(i == 0 ? "cd $FOLDER; build usual" : "cd $FOLDER; build swapped"));
        EXPECT_OK(vmsim_sweep_create(print_note, stream, &sweeps[i]));
        EXPECT_EQ(vmsim_sweep_add_policies(sweeps[i], "./mine.so"),
                  i == 0 ? VMSIM_OK : VMSIM_INVALID_ARGS);
        vmsim_sweep_destroy(sweeps[i]);
    }
    fclose(stream);
    EXPECT_OK(shell("rm -r $FOLDER"));
    EXPECT_TEXT(messages, "./mine.so has changed since this process loaded it");
}

TEST_EACH(a_name_that_is_given_twice_runs_once_and_merges, 4)
{
    static const char *const arguments[] = {
        "--policy linux:bits=8,linux:bits=8", "--policy linux:bits=8 --policy linux:bits=8",
        "--policy linux:bits=8+8", "--policy linux:bits=8 churn:live=5:steps=5"};
    EXPECT_OK(setenv("ARGUMENTS", arguments[_i], 1));
    EXPECT_OK(shell(
        "vmsim compare $input --policy linux:bits=8 -o once.json\n"
        "vmsim compare $input $ARGUMENTS -o twice.json &&\n"
        "cmp once.json twice.json && vmsim merge twice.json --format json | cmp - once.json"));
    EXPECT_TEXT(output, "is given twice");
}

/* Release 0.1.0 wrote such a file for --policy linux,linux. */
TEST(a_file_that_repeats_its_own_run_merges_unless_the_figures_differ)
{
    EXPECT_OK(shell(
        "vmsim compare $input --policy linux -o once.json\n"
        "vmsim compare $input --policy linux,linux:bits=28,random --format json >three\n"
        "sed 's/:bits=28//' three >same; sed 's/\"random\"/\"linux\"/' three >other\n"
        "test $(vmsim merge same --format json | grep -c '\"linux\"') = 1 && ! vmsim merge other"));
    EXPECT_TEXT(output, "same: note: 1 run(s) repeat earlier ones");
    EXPECT_TEXT(output, "other: error: repeated run");
}
