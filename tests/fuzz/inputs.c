/*
 * Runs the libFuzzer target that --target=NAME names. libFuzzer passes over options with two
 * dashes.
 */
#include "base/arith.h"
#include "tests/fuzz/targets.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define TARGET_OPTION "--target="

int LLVMFuzzerInitialize(const int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const struct {
    const char *name;
    fuzz_target *run;
} targets[] = {
    {"strace", fuzz_strace},     {"tasks", fuzz_tasks},         {"text", fuzz_text},
    {"maps", fuzz_maps},         {"lackey", fuzz_lackey},       {"encodings", fuzz_encodings},
    {"results", fuzz_results},   {"journal", fuzz_journal},     {"options", fuzz_options},
    {"workload", fuzz_workload}, {"plan", fuzz_plan},           {"truss", fuzz_truss},
    {"dtruss", fuzz_dtruss},     {"ltrace", fuzz_ltrace},       {"perf", fuzz_perf},
    {"gvisor", fuzz_gvisor},     {"lifetimes", fuzz_lifetimes}, {"posted", fuzz_posted},
};

FILE *nowhere;
static fuzz_target *chosen;
static char folder[] = "/tmp/vmsim-fuzz-XXXXXX";

struct bytes next_part(struct bytes *rest, char separator)
{
    const uint8_t *end = memchr(rest->data, separator, rest->size);
    const struct bytes part = {rest->data, end ? (size_t)(end - rest->data) : rest->size};
    const size_t taken = part.size + (end != NULL);
    *rest = (struct bytes){rest->data + taken, rest->size - taken};
    return part;
}

struct path scratch_path(const char *name)
{
    struct path path;
    snprintf(path.of, sizeof path.of, "%s/%s", folder, name);
    return path;
}

struct path write_file(const char *name, const char *heading, struct bytes content)
{
    const struct path path = scratch_path(name);
    FILE *file = fopen(path.of, "wb");
    require(file && fputs(heading, file) >= 0 &&
                fwrite(content.data, 1, content.size, file) == content.size && fclose(file) == 0,
            "a scratch file can be written");
    return path;
}

static void remove_folder(void)
{
    rmdir(folder);
}

int LLVMFuzzerInitialize(const int *argc, char ***argv)
{
    for (int i = 1; i < *argc; i++) {
        const char *word = (*argv)[i];
        for (size_t t = 0; t < COUNT_OF(targets); t++) {
            if (strncmp(word, TARGET_OPTION, strlen(TARGET_OPTION)) == 0 &&
                strcmp(word + strlen(TARGET_OPTION), targets[t].name) == 0) {
                chosen = targets[t].run;
            }
        }
    }
    if (!chosen) {
        fputs("Give " TARGET_OPTION "NAME. The names are:\n", stderr);
        for (size_t t = 0; t < COUNT_OF(targets); t++) {
            puts(targets[t].name);
        }
        exit(2);
    }
    nowhere = fopen("/dev/null", "w");
    require(nowhere && mkdtemp(folder), "there is a scratch folder");
    return atexit(remove_folder);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    chosen((struct bytes){data, size});
    return 0;
}
