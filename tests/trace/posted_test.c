/* Logs as people post them: quoted, wrapped, coloured, packed, or made with other options. */
#include "tests/support/logs.h"
#include "tests/support/shell.h"

#include <stdlib.h>

static const struct trial lenient;

/* The parent peaks at 3 MiB. The child inherits 1 MiB, and peaks at 7. */
#define FAMILY(prefix) \
    prefix "41    mmap(NULL, 1048576, " ANON ") = 0x7e0000900000\n" prefix \
           "41    clone(child_stack=NULL, flags=SIGCHLD) = 42\n" prefix \
           "42    mmap(NULL, 6291456, " ANON " <unfinished ...>\n" prefix \
           "41    mmap(NULL, 2097152, " ANON ") = 0x7e0000700000\n" prefix \
           "42    <... mmap resumed>) = 0x7e0000300000\n" prefix "42    +++ exited with 0 +++\n"

#define MAP_PAGE "mmap(NULL, 4096, " ANON ") = 0x7f0000000000\n"

static void expect_family(const char *log)
{
    const struct outcome *o = replay_log(log, lenient);
    ck_assert_msg(figure_of(o, METRIC_PEAK_MAPPED_BYTES) == 7 * MIB &&
                      figure_of(o, METRIC_ADDRESS_SPACES) == 2 && !strstr(o->messages, "warning"),
                  "misread: %.700s %s", log, o->messages);
}

TEST(a_prefix_does_not_hide_the_pids)
{
    static const char *const logs[] = {
        FAMILY(""),
        FAMILY("> "),
        FAMILY("db-2   | "),
        FAMILY("12:30:01 "),
        FAMILY("Mar  3 12:30:01 box sh[7]: "),
        "I ran this, and got:\n\n" FAMILY(">> ") "\nAny idea?\n",
        "```" FAMILY("") "```\n",
    };
    for (size_t i = 0; i < COUNT_OF(logs); i++) {
        expect_family(logs[i]);
    }
    EXPECT_TEXT(replay_log(logs[1], lenient)->messages, "such as '> ' is taken off 6 line(s)");
}

TEST(a_prefix_on_only_a_part_of_the_log_does_not_hide_them_either)
{
    char log[8192];
    char *end = log;
    for (int i = 0; i < 100; i++) {
        end = stpcpy(end, "41    close(3) = 0\n");
    }
    stpcpy(end, FAMILY("> "));
    expect_family(log);
    stpcpy(end, "what " MAP_PAGE);
    EXPECT_TEXT(replay_log(log, lenient)->messages, ":101: note: 1 call(s) have lost their pid");
}

/* On a terminal the pids start with the first child, which here is a long way down. */
TEST(a_number_in_a_prefix_is_no_pid_if_it_stands_before_a_real_one)
{
    char *log;
    size_t size;
    FILE *out = open_memstream(&log, &size);
    fputs("#12 0.001 mmap(NULL, 1048576, " ANON ") = 0x7e0000900000\n", out);
    for (int i = 0; i < 8000; i++) {
        fputs("#12 0.002 close(3) = 0\n", out);
    }
    fputs("#12 0.003 clone(child_stack=NULL, flags=SIGCHLD) = 12\n"
          "#12 0.004 [pid    12] mmap(NULL, 6291456, " ANON ") = 0x7e0000300000\n"
          "#12 0.005 [pid    11] mmap(NULL, 2097152, " ANON ") = 0x7e0000700000\n",
          out);
    fclose(out);
    expect_family(log);
    EXPECT_TEXT(replay_log(log, lenient)->messages, "such as '#12 0.001 '");
    free(log);
    expect_family(FAMILY("#"));
    expect_family(FAMILY("#12 0.001 "));
}

TEST(a_number_that_may_be_a_pid_or_a_prefix_gets_a_note_that_says_so)
{
    EXPECT_TEXT(replay_log("1 " MAP_PAGE "1 " MAP_PAGE "2 " MAP_PAGE, lenient)->messages,
                "if the numbers are a prefix");
}

TEST(output_between_a_prefix_and_a_call_names_no_source)
{
    const struct outcome *o =
        replay_log("app: " MAP_PAGE "app: " MAP_PAGE "app: done: " MAP_PAGE, lenient);
    EXPECT_FIGURE(o, EVENTS, 3);
    EXPECT(!strstr(o->messages, "warning"));
}

TEST(lines_from_two_sources_get_a_warning)
{
    EXPECT_TEXT(replay_log("app.7:" MAP_PAGE "app.7:brk(NULL) = 0x1000\napp.8:" MAP_PAGE, lenient)
                    ->messages,
                ":3: warning: this line's prefix names another source");
}

TEST(a_result_that_was_wrapped_is_joined_and_keeps_its_line_number)
{
    const struct outcome *o = replay_log("mmap(NULL, 8192, " ANON ") = 0x7f00001\n"
                                         "00000\n"
                                         "munmap(0x7f0000100000, 4096) = 0\n"
                                         "munmap(0x7f0000101000, what) = 0\n",
                                         lenient);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, PAGE);
    EXPECT_TEXT(o->messages, ":4: warning: munmap");
    EXPECT_TEXT(o->messages, "1 line(s) were wrapped");
}

TEST(output_after_each_of_the_longest_lines_is_no_wrapping)
{
    const struct outcome *o = replay_log(MAP_PAGE "added\n" MAP_PAGE "added\n" MAP_PAGE, lenient);
    EXPECT_FIGURE(o, EVENTS, 3);
    EXPECT(!strstr(o->messages, "wrapped"));
}

TEST(what_cannot_be_repaired_is_named)
{
    static const char *const cases[][2] = {
        {MAP_PAGE "brk(NULL) = 0x1000 brk(0x2000) = 0x2000\n", "as if a line end was lost"},
        {MAP_PAGE "mmap(NULL, 4096, PROT_\nmmap(NULL, 8192, PROT_\n", "wrapped or cut short"},
        {MAP_PAGE "00400000-00402000 r-xp 00000000 08:01 17 /bin/app\n",
         ":2: warning: the file is read as a strace log, so 1 line(s) of another format"},
        {"", "the file is empty"},
        {"\xef\xbb\xbf \r\n\n", "the file is empty"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        EXPECT_TEXT(replay_log(cases[i][0], lenient)->messages, cases[i][1]);
        EXPECT(!replay_log(cases[i][0], (struct trial){.strict = true})->ok);
    }
}

TEST(escapes_of_every_kind_go)
{
    const struct outcome *o =
        replay_log("\033]0;me@box: ~\a\033[?2004l\033[1mmmap\033(B\033[m(NULL, 8192, " ANON
                   ") = 0x7f00\302\233K00000000\n"
                   "m\bmu\bunmap\033[m\017(0x7f0000000000,\302\2404096)\033[9C= 0\n",
                   (struct trial){.strict = true});
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, 2 * PAGE);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, PAGE);
}

TEST(colours_go_even_if_their_escape_is_spelled_out)
{
    const struct outcome *o =
        replay_log("m^[[01;31m^[[Kmap^[[m(NULL, 8192, " ANON ") = ESC[1m0x7f0000000000\n"
                   "munmap#033[0m(0x7f0000000000, \xe2\x90\x9b[2m4096) = 0\n"
                   "open(\"DESC[\", O_RDONLY) = 3\n",
                   (struct trial){.strict = true});
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, 2 * PAGE);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, PAGE);
    EXPECT_TEXT(
        replay_log(MAP_PAGE "mmap[0m(NULL, 8192, " ANON ") = 0x7e0000000000\n", lenient)->messages,
        ":2: warning: 1 line(s) end as an mmap does");
}

TEST(a_binary_file_gets_no_warning_about_its_escapes)
{
    const struct outcome *o = replay_log("\177ELF\2\1\1         \4 \033[\n" MAP_PAGE, lenient);
    EXPECT_TEXT(o->messages, "this is a core file");
    EXPECT(!strstr(o->messages, "escape"));
    EXPECT(!strstr(replay_log("\1\2\033[\n\3\n", lenient)->messages, "escape"));
}

#define THREAD "clone3({flags=CLONE_VM|CLONE_THREAD, stack=0x1000}, 88) = "

TEST(tasks_that_never_appear_are_pointed_out)
{
    static const char *const cases[][2] = {
        {MAP_PAGE THREAD "8\nvfork() = 9\n", ":2: warning: 2 task(s) are started but never appear"},
        {"7 " MAP_PAGE "7 " THREAD "8\n", ":2: warning: 1 task(s) are started but never appear"},
        {"7 " THREAD "8\n7 " THREAD "9\n9 " MAP_PAGE, "note: 1 of 2 started task(s) never appear"},
        {MAP_PAGE "--- SIGCHLD {si_pid=8} ---\n",
         ":2: note: this line suggests a thread or a child"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome *o = replay_log(cases[i][0], lenient);
        EXPECT_TEXT(o->messages, cases[i][1]);
        EXPECT_TEXT(o->messages, "strace -f -e trace=%memory,%process");
    }
    expect_only_the_estimates_note(replay_log(
        "7 vfork( <unfinished ...>\n8 " MAP_PAGE "7 <... vfork resumed>) = 8\n", lenient));
}

TEST(names_of_arguments_and_security_contexts_make_no_difference)
{
    static const char *const logs[] = {
        "mmap(addr=NULL, len=8192, prot=PROT_READ, flags=MAP_PRIVATE, fd=3</a>, offset=0) = "
        "0x7f0000000000\n"
        "mremap(old_address=0x7f0000000000, old_size=8192, new_size=12288, flags=0) = "
        "0x7f0000000000\n"
        "prlimit64(pid=0, resource=RLIMIT_AS, new_limit=0x7ffd0000, old_limit={rlim_cur=1}) = 0\n"
        "50%munmap(addr=0x7f0000000000, len=4096) = 0\n",
        "7 [staff_u:staff_r:staff_t:s0-s0:c0.c1023] 09:00:01 mmap(NULL, 12288, PROT_READ, "
        "MAP_PRIVATE, 3</a> [lib_t!!usr_t], 0) = 0x7f0000000000\n"
        "[pid     7] [staff_t] munmap(0x7f0000000000, 4096) = 0\n",
    };
    for (size_t i = 0; i < COUNT_OF(logs); i++) {
        const struct outcome *o = replay_log(logs[i], lenient);
        EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, 3 * PAGE);
        EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 2 * PAGE);
        expect_only_the_estimates_note(o);
    }
}

TEST(a_shadow_stack_is_a_mapping_that_joins_no_other)
{
    const struct outcome *o = replay_log(
        "map_shadow_stack(NULL, 65536, SHADOW_STACK_SET_TOKEN) = 0x7f0000001000\n" MAP_PAGE
        "syscall_0x1c5(0, 0x2000, 0x1, 0, 0, 0) = 0x7e0000000000\n",
        lenient);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, (16 + 1 + 2) * PAGE);
    EXPECT_FIGURE(o, PEAK_MAPPINGS, 3);
}

/* /proc/PID/maps shows rings of 17 pages for 1,024 events, and of 3 for 128. */
TEST(io_setup_maps_a_ring_and_io_destroy_unmaps_it)
{
    const struct outcome *o = replay_log("7 io_setup(1024, [0x7f0000100000]) = 0\n"
                                         "7 io_setup(128,  <unfinished ...>\n"
                                         "7 <... io_setup resumed>[0x7f0000000000]) = 0\n"
                                         "7 io_setup(99999, 0x7ffd0000) = -1 EAGAIN (Try again)\n"
                                         "7 io_destroy(0x7f0000100000) = 0\n",
                                         (struct trial){.strict = true});
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, (17 + 3) * PAGE);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 3 * PAGE);
    EXPECT_FIGURE(o, FAILED_CALLS, 1);
    EXPECT_FIGURE(o, RECORDED_FAILURES, 0);
}

TEST(a_memory_call_that_is_not_modelled_gets_a_note)
{
    const struct outcome *o =
        replay_log(MAP_PAGE "mbind(0x7f0000000000, 4096, MPOL_BIND, [0x1], 2, 0) = 0\n"
                            "ioctl(3, TCGETS, {}) = 0\nioctl(4, UFFDIO_REGISTER, {}) = 0\n"
                            "remap_file_pages(0x7f0000000000, 4096, 0, 1, 0) = -1 EINVAL (Bad)\n",
                   lenient);
    EXPECT_TEXT(o->messages, ":2: note: mbind is not modelled, and 1 call(s)");
    EXPECT_TEXT(o->messages, ":4: note: ioctl with UFFDIO_REGISTER is not modelled, and 1 call(s)");
    EXPECT(!strstr(o->messages, "remap_file_pages"));
}

/* `same A B` compares every figure of two inputs. The second one's messages are output. */
static int shell(const char *script)
{
    return shell_after(
        "exec 2>&1; cp \"$LOGS\"/clean \"$LOGS\"/tasks-tt.* .; chmod u+w *\n"
        "figures() { vmsim replay \"$1\" --policy best-fit --format csv | cut -d, -f2-; }\n"
        "same() { figures \"$1\" >expected 2>/dev/null; grep -q best-fit expected &&"
        " figures \"$2\" | cmp - expected || { echo \"differs: $*\"; exit 1; }; }",
        script);
}

#define EXPECT_SUCCESS(script) ck_assert_msg(shell(script) == 0, "%.1000s", output)

#define AS_DOCKER_SAVES_IT \
    "sed 's/[\\\"]/\\\\&/g; s/</\\\\u003c/g; s/\t/\\\\t/g;" \
    " s/.*/{\"log\":\"&\\\\n\",\"stream\":\"stderr\"}/'"

static const char *const tools[] = {
    "cat -n",
    "grep -Hn --label=logs/a.txt ''",
    "sed 's/^/2031-01-03T09:00:31Z /'",
    "fold -w 80 | sed 's/^/> /'",
    "sed 's/^/+/' | fold -w 100",
    (AS_DOCKER_SAVES_IT),
    "sed 's/[\\\"]/\\\\&/g; s/.*/level=info msg=\"&\"/'",
};

TEST_EACH(a_log_of_any_format_survives_the_usual_tools, COUNT_OF(tools))
{
    setenv("TOOL", tools[_i], 1);
    EXPECT_SUCCESS(
        "vmsim convert clean -o own; sed 's/^[0-9]* *//; /clone/q' clean >alone\n"
        "for log in clean alone own \"$LOGS\"/../../samples/program.ltrace"
        " \"$LOGS\"/../../samples/program.gvisor \"$LOGS\"/../../samples/stopped.pmap-x; do\n"
        "sh -c \"$TOOL\" <\"$log\" >posted; same \"$log\" posted; done");
}

/* Each pid that a line number was taken for would get a note. */
TEST(line_numbers_are_found_behind_a_prefix_and_from_any_start)
{
    EXPECT_SUCCESS("sed 's/^[0-9]* *//; /clone/,$d' clean >alone\n"
                   "cat -n alone | sed 's/^/> /' >quoted; same alone quoted\n"
                   "nl -v 200 -s ' ' alone >part; same alone part\n"
                   "log=\"$LOGS\"/../../samples/handmade.truss\n"
                   "sed 's/^/worker 3 /' \"$log\" >truss; same \"$log\" truss");
    EXPECT(!strstr(output, "taken as threads"));
}

TEST(the_headings_of_a_diff_are_no_rows_of_a_table)
{
    EXPECT_SUCCESS("cp \"$LOGS\"/../../samples/handmade.csv table\n"
                   "diff -u /dev/null table >added; same table added");
}

TEST(a_quoted_line_may_start_with_the_programs_own_output)
{
    EXPECT_SUCCESS("cp \"$LOGS\"/terminal-decorated plain\n"
                   "sed 's/[\\\"]/\\\\&/g; s/.*/msg=\"&\"/' plain >quoted; same plain quoted");
}

TEST(a_call_is_unfinished_whatever_was_added_after_it)
{
    EXPECT_SUCCESS("sed 's/$/<br>/' clean >tagged; same clean tagged");
}

TEST(data_is_found_far_down_the_log_of_a_build)
{
    EXPECT_SUCCESS(
        "(seq 9000 | sed 's/$/ files are done/'; cat clean) | sed 's/^/step 2: /' >build\n"
        "same clean build");
}

TEST(every_packing_gives_the_same_figures)
{
    EXPECT_SUCCESS("for tool in 'bzip2 -1' xz lz4 'lz4 -l' 'gzip | zstd'; do\n"
                   "sh -c \"$tool\" <clean >packed 2>/dev/null; same clean packed; done\n"
                   "(gzip <clean; head -c 40000 /dev/zero) >padded; same clean padded\n"
                   "tar cjf one clean; same clean one; zip -q two.zip one; same clean two.zip");
    EXPECT(!strstr(output, "warning"));
}

TEST(an_archive_of_the_files_of_each_task_is_one_log)
{
    EXPECT_SUCCESS("mkdir run; mv tasks-tt.* run; echo 'What I did' >run/README.1; : >run/._x.1\n"
                   "tar czf ff $(ls -r run/*); same clean ff\n"
                   "gzip run/tasks-*; zip -qr ff.zip run; same clean ff.zip");
    EXPECT_TEXT(output, "ff.zip: note: read as the 4 file(s) of one strace -ff");
    EXPECT_TEXT(output, "1 file(s) in the archive, such as 'run/README.1', are no logs");
    EXPECT(!strstr(output, "warning"));
}

TEST(nothing_in_an_archive_is_left_out_in_silence)
{
    static const char *const cases[][2] = {
        {"cp clean more; tar cf in clean more", "such as 'more', are left out"},
        {"echo 'brk(x) = 0' >>clean; tar cf in clean", "in(clean):"},
        {"echo hello >a; tar cf in a", "error: none of the archive's 1 file(s) is a log"},
        {"mkdir a; tar cf in a", "error: the archive is empty"},
        {"printf '!<arch>\\n' | cat - clean >in", "this is an ar archive"},
        {"gzip </dev/null >in", "the file is empty"},
        {"zip -q -P word - clean >in", "the archive is encrypted"},
        {"(gzip <clean; cat clean) >in", "other data follows it"},
        {"gzip <clean | gzip | gzip | gzip | gzip >in", "packed more than four times over"},
        {"vmsim compare clean --policy linux -o a.json; cp a.json b.json; tar cf in *.json;"
         " vmsim merge in",
         "the archive holds more than one file"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        setenv("STEPS", cases[i][0], 1);
        shell("eval \"$STEPS\"; figures in");
        EXPECT_TEXT(output, cases[i][1]);
    }
}

/* Long lines keep the test short. It is 70 MB, which zstd packs some thousands of times. */
TEST(the_log_of_a_loop_may_expand_far)
{
    EXPECT_SUCCESS(
        "yes \"$(printf '%-400s' 'brk(NULL) = 0x1000')\" | head -n 175000 | zstd -q >loop\n"
        "test $(wc -c <loop) -lt 70000 && vmsim replay loop --policy first-fit");
    EXPECT_TEXT(output, "175,000");
}
