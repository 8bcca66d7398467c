/* Keeps the sweep complete, by holding it against the symbols of the library that was built. */
#include "tests/failure/host.h"
#include "tests/failure/sweep.h"
#include "tests/support/shell.h"

#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char covered[16 * KIB];
static struct pool *watched_pool;

void note_covered(const char *name)
{
    const size_t used = strlen(covered);
    snprintf(covered + used, sizeof covered - used, "%s ", name);
}

void begin_quiet_call(void)
{
    watched_pool->fail_countdown = 1;
    host_fail_countdown = 1;
}

void end_quiet_call(const char *name, bool worked)
{
    const bool allocated = watched_pool->fail_countdown == 0 || host_fail_countdown == 0;
    watched_pool->fail_countdown = 0;
    host_fail_countdown = 0;
    ck_assert_msg(worked && !allocated, "%s %s", name, allocated ? "allocates" : "fails");
    note_covered(name);
}

/* Runs a script that finds the library's symbols, shared or static, in the file `symbols`. */
static void expect_silence_from(const char *script)
{
    char *program = realpath("/proc/self/exe", NULL);
    EXPECT(program);
    EXPECT_OK(setenv("TESTS", dirname(program), 1) || setenv("LIBRARY", interface.library, 1) ||
              setenv("COVERED", covered, 1));
    free(program);
    EXPECT_OK(shell_after("set -e; export LC_ALL=C; library=$TESTS/../../.libs/$LIBRARY\n"
                          "if [ -f \"$library.so\" ]; then kind=so; else kind=a; fi\n"
                          "readelf -sW \"$library.$kind\" >symbols",
                          script));
    ck_assert_str_eq(output, "");
}

/* Zircon's names with an underscore are aliases, and tests/installed checks that. */
TEST(each_exported_call_is_either_swept_or_shown_not_to_allocate)
{
    watched_pool = &interface.set_up_for_the_rest().machine->core.pool;
    interface.call_the_rest();
    expect_silence_from(
        "awk '$4 $5 $6 == \"FUNCGLOBALDEFAULT\" && $7 != \"UND\" { print $8 }' symbols |\n"
        "    sed 's/^_zx_/zx_/' | sort -u >exported\n"
        "printf '%s\\n' $COVERED | sort -u | comm -3 exported -");
}

TEST(the_library_uses_no_allocator_that_the_sweep_cannot_refuse)
{
    expect_silence_from("awk '$7 == \"UND\" { sub(/@.*/, \"\", $8); print $8 }' symbols |\n"
                        "    sed -nE '/^(realloc|aligned_alloc|(posix_)?memalign|strn?dup|"
                        "v?asprintf|open_memstream|mremap|mmap64)$/p'");
}
