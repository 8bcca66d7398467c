/* The command, run as a user runs it. VMSIM, TRACES and RELEASED come from `make check`. */
#include "tests/support/logs.h"
#include "tests/support/shell.h"

#include <json.h>
#include <stdlib.h>

/* `log` has two placements. Standard error is output only where the script redirects it. */
static int shell(const char *script)
{
    return shell_after("exec 2>/dev/null\n"
                       "printf '%s\\n' 'mmap(NULL, 8192, " ANON ") = 0x7f0000001000' "
                       "'mmap(NULL, 4096, " RESERVE ") = 0x7f0000000000' >log",
                       script);
}

static json_object *field(json_object *object, const char *key)
{
    json_object *value;
    ck_assert_msg(json_object_object_get_ex(object, key, &value), "no %s", key);
    return value;
}

static json_object *parse_output(void)
{
    json_tokener *tokener = json_tokener_new();
    json_tokener_set_flags(tokener, JSON_TOKENER_STRICT | JSON_TOKENER_VALIDATE_UTF8);
    json_object *document = json_tokener_parse_ex(tokener, output, -1);
    json_tokener_free(tokener);
    EXPECT_EQ(json_object_get_int(field(document, "schema")), 1);
    return document;
}

TEST(json_has_one_run_for_each_input_policy_and_seed)
{
    EXPECT_OK(shell(
        "cp log \"$(printf 'a\"\\351')\"; vmsim compare log a* --policy first-fit,linux:thp=off"
        " --seeds 3 --seed 7 --format json"));
    json_object *document = parse_output();
    EXPECT_EQ(json_object_array_length(field(document, "runs")), 12);
    json_object *last = json_object_array_get_idx(field(document, "runs"), 11);
    ck_assert_str_eq(json_object_get_string(field(last, "input")), "a\"?");
    ck_assert_str_eq(json_object_get_string(field(last, "policy")), "linux:thp=off");
    EXPECT_EQ(json_object_get_int(field(last, "seed")), 9);
    EXPECT_EQ(json_object_get_int(field(last, "peak_mapped_bytes")), 3 * PAGE);
    EXPECT(field(last, "tlb_misses") == NULL && field(last, "matched_addresses") == NULL);
    EXPECT(!json_object_object_get_ex(last, "ns_per_placement", NULL));
    json_object_put(document);
}

TEST(csv_leaves_unknown_figures_empty_and_defuses_formulas)
{
    EXPECT_OK(shell(
        "cp log '=a,b'; vmsim replay '=a,b' --policy first-fit --range 1M-2M --format csv --time"));
    EXPECT_TEXT(output, "input,policy,seed,events,placements,failed_placements,");
    EXPECT_TEXT(output, ",entropy_given_previous_bits,ns_per_placement,final_mappings,");
    EXPECT_TEXT(output, ",estimates,lower_bounds,arch,range,range_bytes,version,workload_seed,"
                        "policy.guard,");
    EXPECT_TEXT(output, "\n\"'=a,b\",first-fit,1,2,2,0,0,,12288,12288,2,12288,0."
                        "000000000000,1036288,,12288,,");
}

TEST(the_table_has_units_marks_and_a_legend)
{
    EXPECT_OK(shell("vmsim compare log --policy first-fit,random"));
    EXPECT_TEXT(output, "log: 2 events, 12.0 KiB mapped at the peak\n");
    EXPECT_TEXT(output, " 12.0 KiB");
    EXPECT_TEXT(output, "* marks the best,");
}

TEST(standard_input_is_spelt_out_for_people_and_a_dash_for_programs)
{
    EXPECT_OK(
        shell("exec 2>&1; vmsim compare - --html page <log; grep -o 'name\":\"standard input' page;"
              "vmsim replay - --policy linux --arch i386 --format csv <log"));
    EXPECT_TEXT(output, "standard input: 2 events");
    EXPECT_TEXT(output, "name\":\"standard input");
    EXPECT_TEXT(output, "vmsim: standard input: note: the recorded addresses");
    EXPECT_TEXT(output, "\n-,linux,1,");
}

TEST(placements_are_written_as_csv)
{
    EXPECT_OK(shell("vmsim replay - --policy top-down --range 0x20000-0x22000 --placements p <log "
                    ">/dev/null; cat p"));
    ck_assert_str_eq(output, "event,address,size\n1,0x20000,8192\n2,,4096\n");
}

/* Long enough for the events to go through the temporary file. */
TEST(results_depend_on_the_seed_but_not_on_jobs_or_company)
{
    EXPECT_OK(
        shell("cat \"$TRACES\"/node.strace \"$TRACES\"/node.strace \"$TRACES\"/node.strace >big\n"
              "vmsim compare big --seeds 2 --jobs 1 --format csv >one &&"
              "vmsim compare big --seeds 2 --jobs 5 --format csv | cmp - one &&"
              "vmsim replay big --policy zircon --seed 2 --format csv | tail -n 1 >alone &&"
              "grep -c -F -f alone one && grep zircon one | cut -d, -f4- | sort -u | wc -l"));
    ck_assert_str_eq(output, "1\n2\n");
}

TEST(a_bad_input_costs_the_others_nothing)
{
    EXPECT_EQ(shell("vmsim compare missing . log --policy random --format csv 2>&1"), 1);
    EXPECT_TEXT(output, "missing: error: No such file");
    EXPECT_TEXT(output, "Is a directory");
    EXPECT_TEXT(output, "\nlog,random,1,2,2,");
    EXPECT_EQ(shell("echo hello | vmsim compare -"), 1);
    ck_assert_str_eq(output, "");
}

TEST(bad_usage_exits_with_2_and_names_the_mistake)
{
    static const char *const cases[][2] = {
        {"", "Usage"},
        {"frobnicate", "unknown command"},
        {"compare", "needs at least one INPUT"},
        {"compare log --bogus", "unknown option '--bogus'"},
        {"compare log --policy", "needs a value"},
        {"compare log --policy fit", "unknown policy 'fit'"},
        {"compare log --arch vax", "riscv-sv39"},
        {"compare log --format xml", "unknown format"},
        {"compare log --seeds 0", "from 1 to"},
        {"compare log --range 2M-1M", "LO below HI"},
        {"compare log --memory 1", "--memory takes"},
        {"compare log --arch i386 --range 8G-9G", "holds no page"},
        {"compare log --hints no", "honour or ignore"},
        {"replay log", "one --policy"},
        {"replay log --policy random --jobs 2", "does not take --jobs"},
        {"validate log --policy random", "the linux policy"},
        {"policies log", "unknown policy 'log'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char script[200];
        snprintf(script, sizeof script, "vmsim %s 2>&1 >/dev/null", cases[i][0]);
        EXPECT_EQ(shell(script), 2);
        EXPECT_TEXT(output, cases[i][1]);
    }
}

TEST(help_and_the_list_of_policies_come_in_every_form)
{
    EXPECT_OK(shell("vmsim --help && vmsim --version && vmsim validate --help && vmsim policies && "
                    "vmsim policies --format csv"));
    EXPECT_TEXT(output, "Example: vmsim validate");
    EXPECT_TEXT(output, ":thp=multiples");
    EXPECT_TEXT(output, ",entropy=30:compact=8\n");
    EXPECT_OK(shell("vmsim policies --format json"));
    json_object *document = parse_output();
    ck_assert_str_eq(json_object_get_string(
                         field(json_object_array_get_idx(field(document, "policies"), 0), "name")),
                     "first-fit");
    json_object_put(document);
}

TEST(a_converted_or_compressed_log_gives_the_same_figures)
{
    EXPECT_OK(shell(
        "figures() { vmsim compare \"$1\" --policy best-fit,linux --format csv | cut -d, -f2-; }\n"
        "for t in \"$TRACES\"/*.strace; do figures \"$t\" >plain; grep -q linux plain || exit 1\n"
        "vmsim convert \"$t\" -o own && figures own | cmp - plain || exit 2\n"
        "(head -n 50 \"$t\" | gzip; tail -n +51 \"$t\" | gzip) | figures - | cmp - plain || exit "
        "3\n"
        "zstd -q <own | figures - | cmp - plain || exit 4; done"));
}

TEST_EACH(a_truncated_compressed_file_is_an_error, 2)
{
    char script[200];
    snprintf(script, sizeof script,
             "%s <\"$TRACES\"/java.strace | head -c -9 | vmsim compare - 2>&1",
             _i ? "zstd -q" : "gzip");
    EXPECT_EQ(shell(script), 1);
    EXPECT_TEXT(output, "error: the compressed file is truncated");
}

TEST_EACH(an_archive_that_expands_enormously_is_refused, 2)
{
    setenv("PACK", _i ? "zstd -q" : "gzip", 1);
    EXPECT_EQ(shell("(cat log; yes \"$(printf %8000s)\" | head -c 70M) | $PACK |"
                    " vmsim replay - --policy linux 2>&1"),
              1);
    EXPECT_TEXT(output, "expands more than 500 times");
}

/* Three blocks are placed, and one again when the stack walls it in. Fork and exec add a space. */
TEST(a_released_trace_still_opens_whole)
{
    EXPECT_OK(shell(
        "vmsim replay \"$RELEASED\"/all-lines.trace --policy top-down --strict --format json"));
    json_object *document = parse_output();
    json_object *run = json_object_array_get_idx(field(document, "runs"), 0);
    static const struct {
        const char *name;
        int value;
    } expected[] = {{"placements", 4},    {"honoured_hints", 1}, {"address_spaces", 3},
                    {"failed_calls", 2},  {"damaged_lines", 1},  {"unknown_ranges", 0},
                    {"skipped_events", 0}};
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        ck_assert_msg(json_object_get_int(field(run, expected[i].name)) == expected[i].value, "%s",
                      expected[i].name);
    }
    json_object_put(document);
}

TEST(a_released_result_file_still_opens_whole)
{
    EXPECT_OK(shell("cat \"$RELEASED\"/results.json"));
    json_object *stored = parse_output();
    EXPECT_OK(shell("vmsim merge \"$RELEASED\"/results.json --format json"));
    json_object *merged = parse_output();
    for (size_t i = 0; i < json_object_array_length(field(stored, "runs")); i++) {
        json_object *before = json_object_array_get_idx(field(stored, "runs"), i);
        json_object *after = json_object_array_get_idx(field(merged, "runs"), i);
        json_object_object_foreach(before, key, value)
        {
            ck_assert_msg(json_object_equal(field(after, key), value), "%s has changed", key);
        }
    }
    json_object_put(stored);
    json_object_put(merged);
}

static double bits_of(json_object *document, size_t object)
{
    return json_object_get_double(
        field(json_object_array_get_idx(field(document, "objects"), object), "bits"));
}

/* Aligning to a huge page takes 9 bits from the base, or 10 on i386. */
TEST(entropy_is_measured_for_each_object)
{
    EXPECT_OK(shell("printf 'vmsim-trace 1\\nmap a 4K\\nmap b 4M\\n' | vmsim entropy - --policy "
                    "linux:bits=14 --seeds 3000 --format json"));
    json_object *document = parse_output();
    EXPECT(bits_of(document, 0) > 13.5 && bits_of(document, 0) < 14.5);
    EXPECT(bits_of(document, 1) > 4.5 && bits_of(document, 1) < 5.5);
    json_object_put(document);
    EXPECT_OK(shell("printf 'vmsim-trace 1\\nmap a 4K\\nmap b 4M\\n' | vmsim entropy - --policy "
                    "linux:thp=all --arch i386 --seeds 1000 --format json"));
    document = parse_output();
    EXPECT(bits_of(document, 0) > 7.5 && bits_of(document, 0) < 8.5 && bits_of(document, 1) <= 1);
    json_object_put(document);
    EXPECT_OK(shell("vmsim entropy log --policy linux --seeds 100"));
    EXPECT_TEXT(output, "at least 10.4");
}

TEST(several_seeds_show_intervals_and_the_share_that_failed)
{
    EXPECT_OK(shell(
        "vmsim compare log --policy random,first-fit --seeds 5 --columns span; vmsim compare log "
        "--policy random --seeds 2 --range 1M-1028K"));
    EXPECT_TEXT(output, " TiB +-");
    EXPECT_TEXT(output, "1 (100.0%)");
}

TEST(parameter_values_multiply_out)
{
    EXPECT_OK(shell("vmsim compare log --policy zircon:entropy=1..2+9:compact=0+1,random --format "
                    "csv | cut -d, -f2 | tr '\\n' ' '"));
    ck_assert_str_eq(
        output,
        "policy zircon:entropy=1:compact=0 zircon:entropy=1:compact=1 zircon:entropy=2:compact=0 "
        "zircon:entropy=2:compact=1 zircon:entropy=9:compact=0 zircon:entropy=9:compact=1 random ");
}

#define SWEEP \
    "sweep() { vmsim compare log \"$TRACES\"/gcc.strace log --policy random,linux --seeds 3 " \
    "\"$@\"; }\n"

/* Twenty shards are more than there are runs. A small table has space, which shards must ask for.
 */
TEST_EACH(merged_shards_equal_the_whole_sweep, 2)
{
    char script[600];
    snprintf(script, sizeof script,
             SWEEP
             "set -- %s; n=%d; for k in $(seq $n); do sweep \"$@\" --shard $k/$n -o s$k.json ||"
             " exit 1; done\n"
             "for f in json csv %s; do sweep \"$@\" --format $f >whole || exit 3;"
             " vmsim merge $(ls -r s*.json) --format $f | cmp - whole || exit 2; done",
             _i ? "" : "--space", _i ? 20 : 4, _i ? "" : "table");
    EXPECT_OK(shell(script));
}

TEST(merge_names_missing_repeated_and_mismatched_shards)
{
    EXPECT_EQ(shell(SWEEP "sweep --shard 1/3 -o a.json; cp a.json b.json; sweep --shard 2/3 --arch "
                          "arm64-4k -o c.json\n"
                          "vmsim merge a.json b.json c.json 2>&1"),
              1);
    EXPECT_TEXT(output, "b.json: error: repeated shard 1/3");
    EXPECT_TEXT(output, "c.json: error: mismatched shard");
    EXPECT_TEXT(output, "missing shard 2/3\nvmsim: error: missing shard 3/3\n");
    EXPECT_EQ(shell("vmsim compare log -o r.json; head -c 300 r.json | vmsim merge - 2>&1"), 1);
    EXPECT_TEXT(output, "the JSON is cut short");
}

TEST(merge_says_what_is_wrong_with_a_file)
{
    static const char *const cases[][2] = {
        {"d", "the file is empty"},
        {"1i```json", "this is not valid JSON"},
        {"$a{}", "more text follows the JSON"},
        {"s/\"schema\": 1/\"schema\": \"1\"/", "\"schema\" is not a whole number"},
        {"s/schema/scheme/", "it needs \"schema\" and \"runs\""},
        {"s/\"placements\": 2/\"placements\": \"2\"/", "in run 1, \"placements\" is not a number"},
        {"s/\"seed\": 1/\"seed\": -1/", "in run 1, \"seed\" is not a number"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        setenv("EDIT", cases[i][0], 1);
        EXPECT_EQ(shell("vmsim compare log --format json | sed \"$EDIT\" | vmsim merge - 2>&1"), 1);
        EXPECT_TEXT(output, cases[i][1]);
    }
}

TEST(merge_reads_a_file_that_other_tools_have_saved)
{
    EXPECT_OK(
        shell("vmsim compare log --policy random -o r.json; vmsim merge r.json >plain || exit 1\n"
              "sed -E 's/(\": [0-9]+)(,?)$/\\1.0\\2/; s/$/\\r/' r.json | iconv -t UTF-16 | gzip |"
              " vmsim merge - | cmp - plain"));
}

/* The missing input keeps the journal. Its first run then gets another run's seed. */
TEST(a_damaged_journal_costs_only_time)
{
    EXPECT_OK(shell("set -- compare log missing --policy random --seeds 3 -o r.json; vmsim \"$@\"\n"
                    "mv r.json whole; sed -i '2s/\"seed\":[0-9]/\"seed\":9/' r.json.partial\n"
                    "vmsim \"$@\" --resume; cmp r.json whole"));
}

TEST(merge_joins_the_results_of_separate_commands)
{
    EXPECT_OK(shell(
        "vmsim compare log --policy random -o a.json; vmsim compare log --policy linux -o b.json\n"
        "vmsim compare log --policy random,linux --format json >both && vmsim merge a.json b.json "
        "--format json | cmp - both"));
}

TEST(merge_counts_only_the_seeds_that_were_run)
{
    EXPECT_OK(
        shell("for seed in 1000000000 1 7; do vmsim compare log --seed $seed -o $seed.json; done\n"
              "vmsim merge 1000000000.json 1.json 7.json"));
    EXPECT_TEXT(output, "Means of 3 seeds");
    EXPECT_OK(shell("vmsim compare log --policy linux -o a.json\n"
                    "vmsim compare log --policy random --seeds 5 -o b.json; vmsim merge a.json "
                    "b.json | grep ' of 5 seeds)'"));
    EXPECT(strncmp(output, "linux ", 6) == 0 && strstr(output, "(1 of 5") &&
           !strstr(output, "random"));
}

TEST(runs_from_another_standard_input_are_not_joined)
{
    EXPECT_EQ(shell("part() { vmsim compare - --policy linux --seeds 2 --shard $1/2 -o $1.json; }\n"
                    "cat log | part 1; cat log log | part 2; vmsim merge 1.json 2.json 2>&1"),
              1);
    EXPECT_TEXT(output, "standard input: error: mismatched shards");
    EXPECT_EQ(shell("set -- compare - missing -o r.json; vmsim \"$@\" <log; cat log log >twice\n"
                    "vmsim \"$@\" --resume <twice 2>&1; cat log | vmsim \"$@\" --resume"),
              2);
    EXPECT_TEXT(output, "it is from a different command, input or build");
}

TEST(a_sweep_in_which_no_run_finishes_leaves_no_file)
{
    EXPECT_OK(shell("vmsim compare missing -o r.json; ls"));
    ck_assert_str_eq(output, "log\n");
}

TEST(seeds_do_not_wrap_round)
{
    EXPECT_OK(shell("vmsim compare log --seed 18446744073709551614 --seeds 2"));
    EXPECT_EQ(shell("vmsim compare log --seed 18446744073709551615 --seeds 2"), 2);
}

TEST(an_output_named_like_a_task_file_is_no_input)
{
    EXPECT_OK(shell("vmsim generate robson >robson.1 && vmsim generate robson -o robson.1 &&"
                    " touch true.1 && vmsim record -o true.1 -- true"));
}

TEST(placements_on_standard_output_break_no_line)
{
    EXPECT_OK(shell("set -- replay \"$TRACES\"/node.strace --policy linux --maps --placements\n"
                    "vmsim \"$@\" - >together && vmsim \"$@\" rows >rest && test ! -e ./- &&"
                    " sort rows rest >apart && sort together | cmp - apart"));
}

/* The second input is a pipe, so opening it shows that the first one's runs are over. */
TEST(a_killed_sweep_resumes_to_the_same_bytes)
{
    EXPECT_OK(shell(
        "set -- compare log late --policy random,linux --seeds 3 --jobs 1; mkfifo late\n"
        "cat log >late & vmsim \"$@\" -o whole.json; wait\n"
        "\"$VMSIM\" \"$@\" -o out.json & exec 3>late; kill -9 $!; wait; exec 3>&-\n"
        "ls out*; wc -l <out.json.partial; printf '{\"index\":7,\"ru' >>out.json.partial\n"
        "vmsim \"$@\" --seed 9 -o out.json --resume; echo $?\n"
        "cp log copy; tr m x <copy >log; cat copy >late & vmsim \"$@\" -o out.json --resume; wait\n"
        "cmp out.json whole.json && ls out*"));
    ck_assert_str_eq(output, "out.json.partial\n7\n1\nout.json\n");
}

TEST(a_mistyped_word_suggests_the_nearest)
{
    EXPECT_EQ(shell("exec 2>&1; vmsim comapre; vmsim compare log --polcy x; vmsim compare log "
                    "--arch x86_64;"
                    "vmsim compare log --arch sv39; vmsim compare chrun:live=3; vmsim compare log "
                    "--policy bestfit"),
              2);
    EXPECT_TEXT(output, "Try 'vmsim compare'");
    EXPECT_TEXT(output, "did you mean '--policy'?");
    EXPECT_TEXT(output, "did you mean 'x86-64'?");
    EXPECT_TEXT(output, "did you mean 'riscv-sv39'?");
    EXPECT_TEXT(output, "did you mean 'best-fit'?");
    EXPECT_TEXT(output, "did you mean the workload 'churn'?");
}

TEST(the_final_mappings_are_printed_like_proc_maps)
{
    EXPECT_OK(shell("vmsim replay log --policy first-fit --maps"));
    EXPECT_TEXT(
        output,
        "\n00010000-00012000 rw-p 00000000 00:00 0\n00012000-00013000 ---p 00000000 00:00 0\n");
}

TEST(bash_completes_commands_options_and_policies)
{
    EXPECT_OK(
        shell("bash -c '. \"$TRACES\"/../completions/vmsim\n"
              "try() { COMP_WORDS=(vmsim \"$@\"); COMP_CWORD=$#; _vmsim \"$VMSIM\" "
              "\"${COMP_WORDS[-1]}\" \"${COMP_WORDS[-2]}\"; echo \"${COMPREPLY[@]}\"; }\n"
              "try va; try compare --sh; try compare --policy linux,zi; try replay --arch i'"));
    ck_assert_str_eq(output, "validate\n--shard\nlinux,zircon\ni386\n");
}

/* The addresses in these logs are a real kernel's. */
TEST_EACH(the_linux_policy_predicts_the_bundled_traces, 6)
{
    static const char *const traces[] = {"gcc", "java", "jemalloc", "node", "python", "tcmalloc"};
    char script[200];
    snprintf(script, sizeof script,
             "vmsim validate - <\"$TRACES/%s.strace\" --strict --format json 2>&1", traces[_i]);
    EXPECT_OK(shell(script));
    static const char note[] = "vmsim: standard input: note: " ESTIMATES_NOTE "\n";
    char *const last_note = strstr(output, note);
    EXPECT(last_note);
    /* Only CPython reacts to its addresses in a way that is not modelled. */
    EXPECT_EQ(last_note > output, strcmp(traces[_i], "python") == 0);
    memset(output, ' ', (size_t)(last_note - output) + strlen(note));
    json_object *document = parse_output();
    json_object *run = json_object_array_get_idx(field(document, "runs"), 0);
    const int placements = json_object_get_int(field(run, "placements"));
    EXPECT(placements > 20);
    EXPECT_EQ(json_object_get_int(field(run, "matched_addresses")), placements);
    json_object_put(document);
}
