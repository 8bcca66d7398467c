/*
 * Logs as strace and qemu really write them, and as editors and shells then save them.
 * tests/trace/recordings/record made those in LOGS, all of one program.
 */
#include "lab/sweep/advice.h"
#include "tests/support/logs.h"
#include "tests/support/shell.h"

#include <stdlib.h>

/* `same A B` compares every figure of two inputs. The second one's messages are output. */
static int shell(const char *script)
{
    return shell_after(
        "exec 2>&1; cp \"$LOGS\"/* .; chmod u+w *\n"
        "figures() { vmsim compare \"$@\" --policy best-fit,random --format csv | cut -d, -f2-; }\n"
        "figure() { f=$1; shift; vmsim replay \"$@\" --policy linux --format json 2>/dev/null |"
        " sed -n \"s/.*\\\"$f\\\": \\([0-9]*\\).*/\\1/p\"; }\n"
        "same() { figures \"$1\" >expected 2>/dev/null; shift; grep -q random expected &&"
        " figures \"$@\" | cmp - expected || { echo \"differs: $*\"; exit 1; }; }",
        script);
}

#define EXPECT_SUCCESS(script) ck_assert_msg(shell(script) == 0, "%.1000s", output)

#define COUNT_CALLS "grep -oE '(mmap|munmap|mprotect|mremap|madvise|brk|shmat|shmdt)\\(' "

/* The program forks once and spawns once, and one of its calls fails. */
TEST_EACH(no_call_of_a_real_log_is_lost, 2)
{
    setenv("LOG", _i ? "qemu" : "clean", 1);
    EXPECT_SUCCESS("echo $(($(" COUNT_CALLS "$LOG | wc -l) - $(figure events $LOG)));"
                   "for f in failed_calls damaged_lines address_spaces; do figure $f $LOG; done");
    ck_assert_str_eq(output, "1\n1\n0\n3\n");
}

TEST(no_option_of_strace_changes_the_figures)
{
    EXPECT_SUCCESS("for log in file-*; do same clean $log; done; ls file-* | wc -l");
    EXPECT_TEXT(output, "18\n");
    EXPECT(!strstr(output, "warning") && !strstr(output, "pid(s)"));
}

TEST(a_terminal_capture_with_the_programs_output_gives_the_same_figures)
{
    EXPECT_SUCCESS("same clean terminal; same clean terminal-decorated\n"
                   "sed 's/strace: Process/Process/' terminal >old; same clean old\n"
                   "sed 's|strace: Process|/usr/bin/&|' terminal >path; same clean path\n"
                   "sed '/attached/a the child speaks' terminal-decorated >talk; same clean talk");
    EXPECT(!strstr(output, "warning") && !strstr(output, "pid(s)"));
}

TEST(translated_errors_and_an_old_brk_give_the_same_figures)
{
    EXPECT_SUCCESS("sed 's/(Invalid argument)/(Das Argument ist ung\374ltig (\\xe6\\x97\\xa0))/;"
                   " s/brk(NULL)/brk(0)/; s/mmap(NULL/mmap2(0/' clean >other\n"
                   "! cmp -s clean other && same clean other");
    ck_assert_str_eq(output, "vmsim: other: note: " ESTIMATES_NOTE "\n");
}

#define SAMPLES \
    "cp \"$RELEASED\"/all-lines.trace own\n" \
    "printf '%s\\n' '00400000-00402000 r-xp 00000000 08:02 17 /a b/caf\351'" \
    " '7f0000000000-7f0000003000 rw-p 00000000 00:00 0' >maps\n" \
    "printf '%s\\n' 'I  04001100,3' 'SYSCALL[7,1](9) sys_mmap ( 0x0, 8192, 3, 34, 4294967295, 0 )" \
    " --> [pre-success] Success(0x4835000)' ' S 04835ffc,8' >lackey\n"

static const char *const ways_to_save[] = {
    "sed 's/$/\\r/'",
    "tr '\\n' '\\r'",
    "(printf '\\357\\273\\277'; cat)",
    "sed 's/$/\\r/' | iconv -f LATIN1 -t UTF-16",
    "iconv -f LATIN1 -t UTF-16BE",
    "iconv -f LATIN1 -t UTF-16 | gzip",
    "iconv -f LATIN1 -t UTF-32",
    "iconv -f LATIN1 -t UTF-32BE",
    "sed 's/&/\\&amp;/g; s/</\\&lt;/g; s/>/\\&gt;/g; s/\"/\\&quot;/g'",
    "sed 's/\\.\\.\\./\342\200\246/g'",
    "sed G",
    "sed 's/$/ \\t /'",
    "(printf 'Run 7, caf\\351\\n\\nme@host:~$ ./trace it\\n'; cat)",
    "head -c -1",
    "grep -a --color=always -E 'map|[0-9]|$'",
    "(head -c 5000 /dev/zero; cat)",
};

TEST_EACH(no_way_to_save_a_file_changes_the_figures, COUNT_OF(ways_to_save))
{
    setenv("SAVE", ways_to_save[_i], 1);
    EXPECT_SUCCESS(SAMPLES "for log in clean terminal qemu own maps lackey; do\n"
                           "sh -c \"$SAVE\" <$log >'saved as.txt'; same $log 'saved as.txt'; done");
    EXPECT(!strstr(output, "warning"));
}

TEST(decimal_commas_in_times_change_nothing)
{
    EXPECT_SUCCESS("sed -E 's/(:[0-9]{2})\\./\\1,/' file-tt >commas; same clean commas");
}

/* The last memory call is cut at each of its bytes, from its pid to its result's last digit. */
TEST(a_real_log_cut_off_anywhere_in_a_line_gets_a_warning)
{
    EXPECT_SUCCESS(
        "last=$(grep -n mmap clean | tail -n 1); head -n $((${last%%:*} - 1)) clean >start\n"
        "line=${last#*:}; events=$(figure events start)\n"
        "for n in $(seq $((${#line} - 1))); do (cat start; printf %.${n}s \"$line\") >cut\n"
        "vmsim replay cut --policy linux >all 2>&1; grep -q 'warning.*cut off' all &&"
        " grep -q \"^events  *$events \" all || { tail -n 1 cut; exit 1; }; done");
}

TEST(the_files_of_each_task_give_the_figures_of_one_log)
{
    EXPECT_SUCCESS(
        "for p in tasks-tt tasks-tttT; do same clean $p; same clean \"$p.*\"; done\n"
        "same clean $(ls -r tasks-tt.*); gzip tasks-tt.*; same clean \"$PWD\"/tasks-tt.*");
    EXPECT_TEXT(output, "tasks-tt.*: note: read as the 4 file(s) of one strace -ff");
    EXPECT(!strstr(output, "inferred") && !strstr(output, "warning"));
    EXPECT_SUCCESS("for p in tasks-t tasks-r tasks-qq; do same clean $p; done");
    EXPECT_TEXT(output, "tasks-t: note: the order of the threads' calls is inferred");
    EXPECT_TEXT(output, "tasks-r: note: the order of the threads' calls is inferred");
}

/* Undoes -f. A line's number stands for its time, so a call lasts until it is resumed. */
#define SPLIT \
    "split() { awk -v prefix=$1 -v times=$2 '{ pid = $1; sub(/^[0-9]+ +/, \"\"); start = NR }\n" \
    "sub(/ <unfinished ...>$/, \"\") { held[pid] = $0; began[pid] = NR; next }\n" \
    "sub(/^<... [a-z0-9_]+ resumed>/, \"\") { $0 = held[pid] $0; start = began[pid] }\n" \
    "{ at = start + 999000; if (times) $0 = sprintf(\"%s.%06d %s <0.%06d>\"," \
    " at < 1000000 ? \"23:59:59\" : \"00:00:00\", at % 1000000, $0, NR - start)\n" \
    "print >(prefix \".\" pid) }'; }\n"

/* The longer ones run past midnight. */
TEST(threads_that_race_are_put_back_in_order_by_their_times)
{
    EXPECT_SUCCESS(SPLIT "for t in \"$TRACES\"/*.strace; do split part 1 <\"$t\";"
                         " same \"$t\" part; rm part.*; done");
    EXPECT(!strstr(output, "warning"));
}

/* The child frees a block that its parent maps later, and then gets the same addresses. */
TEST(threads_with_no_times_wait_for_each_others_memory)
{
    EXPECT_SUCCESS(SPLIT
                   "printf '%s\\n' '7 clone(child_stack=0x1, flags=CLONE_VM|CLONE_THREAD) = 8'"
                   " '7 mmap(NULL, 8192, " ANON ") = 0x7f0000000000'"
                   " '8 munmap(0x7f0000000000, 8192) = 0'"
                   " '8 mmap(NULL, 4096, " ANON ") = 0x7f0000001000'"
                   " '8 mmap(NULL, 4096, " RESERVE ") = 0x7f0000000000'"
                   " '7 exit_group(0) = ?' >log; split part 0 <log; same log part\n"
                   "echo 'mmap(NULL, 4096, " ANON ") = 0x7f0000001000' >>part.8\n"
                   "echo next; figures part >/dev/null");
    EXPECT_TEXT(output, "warning: 1 call(s) got memory that is still mapped");
    EXPECT(strstr(output, "warning") > strstr(output, "next"));
}

TEST(a_set_of_files_with_too_few_or_too_many_says_so)
{
    static const char *const cases[][2] = {
        {"figures $1", "to join the files of a strace -ff, give 'tasks-tt.*'"},
        {"sed -i /clone/d \"$@\"; figures \"$@\"", "to join the files of a strace -ff"},
        {"rm $3; figures tasks-tt", "warning: 1 task(s) were started but have no file"},
        {"cp $1 tasks-tt.9; figures tasks-tt", "warning: 2 programs here have no parent"},
        {"gzip -k $1; figures tasks-tt", "are files of the same task"},
        {"cp clean run.1; figures run", "run.1:1: error: the line has a pid"},
        {"echo 'munmap(0x1000, x) = 0' >>$2; figures tasks-tt --strict",
         ":7: error: munmap: the length"},
        {"export TMPDIR=/nowhere; figures tasks-tt", "set TMPDIR"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        setenv("STEPS", cases[i][0], 1);
        shell("set -- tasks-tt.*; eval \"$STEPS\"");
        EXPECT_TEXT(output, cases[i][1]);
    }
}

TEST(numbered_logs_of_separate_runs_stay_apart)
{
    EXPECT_SUCCESS(
        "cp clean run.1; cp clean run.2; vmsim compare run.* --policy linux --format csv --jobs 1 |"
        " cut -d, -f1");
    ck_assert_str_eq(output, "vmsim: run.1: note: " ESTIMATES_NOTE
                             "\nvmsim: run.2: note: " ESTIMATES_NOTE "\ninput\nrun.1\nrun.2\n");
}

TEST(a_failed_call_with_no_known_size_converts_to_a_trace_that_can_be_read)
{
    EXPECT_SUCCESS(
        "(echo 'mmap(NULL, 4096, PROT_READ, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = 0x10000'\n"
        " printf '%s = -1 ENOMEM (Cannot allocate memory)\\n' 'shmat(5, NULL, 0)'"
        " 'shmat(6, 0x20000, 0)' 'mmap(NULL, 0, PROT_READ, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0)'"
        " 'mremap(0x10000, 4096, 0, MREMAP_MAYMOVE)' 'munmap(0x10000, 0)') >failed\n"
        "vmsim convert failed -o converted && same failed converted");
    EXPECT_TEXT(output, "the size of 2 shared segment(s) is guessed");
}
