/* The reader of the kernel's "Key: value" files. */
#include "base/proc_field.h"
#include "tests/support/harness.h"

#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

enum { FALLBACK = 7 };

/* Returns a path that is good until the next call. */
static const char *file_with(const char *contents)
{
    static char path[32];
    const int file = memfd_create("fields", 0);
    EXPECT_EQ(write(file, contents, strlen(contents)), strlen(contents));
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    return path;
}

TEST(a_field_is_the_rest_of_the_first_line_that_starts_with_its_key)
{
    const char *path = file_with("Old Name:\tno\nName: \ta b\nName:\tlater\n0::/x/y");
    char text[8];
    EXPECT(proc_field_text(path, "Name:", text, sizeof text));
    ck_assert_str_eq(text, "a b");
    EXPECT(proc_field_text(path, "0::", text, sizeof text));
    ck_assert_str_eq(text, "/x/y");
    EXPECT(proc_field_text(path, "", text, sizeof text));
    ck_assert_str_eq(text, "Old Nam");
}

TEST(a_missing_field_or_file_leaves_the_text_alone)
{
    char text[] = "kept";
    EXPECT(!proc_field_text(file_with("Name: a\n"), "State:", text, sizeof text));
    EXPECT(!proc_field_text(file_with(""), "", text, sizeof text));
    EXPECT(!proc_field_text("/proc/self/no-such-file", "", text, sizeof text));
    ck_assert_str_eq(text, "kept");
}

TEST(numbers_in_kilobytes_become_bytes)
{
    const char *path = file_with("VmPTE:\t      48 kB\nVmSwap:\t       0 kB\nThreads:\t3\n");
    EXPECT_EQ(proc_field_number(path, "VmPTE:", FALLBACK), 48 * 1024);
    EXPECT_EQ(proc_field_number(path, "VmSwap:", FALLBACK), 0);
    EXPECT_EQ(proc_field_number(path, "Threads:", FALLBACK), 3);
    EXPECT_EQ(proc_field_number(file_with("1073741824\n"), "", FALLBACK), GIB);
}

TEST(anything_but_a_64_bit_number_gives_the_fallback)
{
    EXPECT_EQ(proc_field_number(file_with("max\n"), "", FALLBACK), FALLBACK);
    EXPECT_EQ(proc_field_number(file_with("A:\n"), "A:", FALLBACK), FALLBACK);
    EXPECT_EQ(proc_field_number(file_with("A: 1\n"), "B:", FALLBACK), FALLBACK);
    EXPECT_EQ(proc_field_number(file_with("A: 18014398509481984 kB\n"), "A:", FALLBACK), FALLBACK);
}

/* The "Groups:" line of /proc/PID/status has no bound on its length. */
TEST(a_key_inside_a_long_line_is_not_a_field)
{
    static const char last[] = "\nA: 2\n";
    static char contents[16384];
    const size_t long_line = sizeof contents - sizeof last;
    memset(contents, 'A', long_line);
    memcpy(contents + long_line, last, sizeof last);
    contents[0] = 'B';
    EXPECT_EQ(proc_field_number(file_with(contents), "A:", FALLBACK), 2);
    char text[8];
    EXPECT(!proc_field_text(file_with(contents), "AA", text, sizeof text));
}

TEST(the_running_kernel_names_this_process)
{
    EXPECT_EQ(proc_field_number("/proc/self/status", "Pid:", FALLBACK), getpid());
}
