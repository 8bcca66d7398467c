/* Keeps the sweep complete, by holding it against the symbols of the library that was built. */
#include "tests/failure/sweep.h"
#include "tests/support/shell.h"

#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char swept[16 * KIB];

void note_swept(const char *name)
{
    const size_t used = strlen(swept);
    snprintf(swept + used, sizeof swept - used, "%s ", name);
}

/* Runs a script that finds the library's symbols, shared or static, in the file `symbols`. */
static void expect_silence_from(const char *script)
{
    char *program = realpath("/proc/self/exe", NULL);
    EXPECT(program);
    EXPECT_OK(setenv("TESTS", dirname(program), 1) || setenv("LIBRARY", interface.library, 1) ||
              setenv("SWEPT", swept, 1) || setenv("NEVER", interface.never_allocate, 1));
    free(program);
    EXPECT_OK(shell_after("set -e; export LC_ALL=C; library=$TESTS/../../.libs/$LIBRARY\n"
                          "if [ -f \"$library.so\" ]; then kind=so; else kind=a; fi\n"
                          "readelf -sW \"$library.$kind\" >symbols",
                          script));
    ck_assert_str_eq(output, "");
}

TEST(each_exported_call_is_either_swept_or_listed_as_never_allocating)
{
    expect_silence_from(
        "awk '$4 $5 $6 == \"FUNCGLOBALDEFAULT\" && $7 != \"UND\" { print $8 }' symbols |\n"
        "    sort -u >exported\n"
        "(printf '%s\\n' $SWEPT | sort -u; printf '%s\\n' $NEVER) | sort | comm -3 exported -");
}

TEST(the_library_uses_no_allocator_that_the_sweep_cannot_refuse)
{
    expect_silence_from("awk '$7 == \"UND\" { sub(/@.*/, \"\", $8); print $8 }' symbols |\n"
                        "    sed -nE '/^(realloc|aligned_alloc|(posix_)?memalign|strn?dup|"
                        "v?asprintf|open_memstream|mremap|mmap64)$/p'");
}
