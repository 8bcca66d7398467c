#include "sim/cli/output_file.h"

#include "sim/cli/options.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_an_input(const struct stat *output, char *const *inputs, size_t input_count)
{
    for (size_t i = 0; i < input_count; i++) {
        struct stat input;
        const int status =
            strcmp(inputs[i], "-") == 0 ? fstat(STDIN_FILENO, &input) : stat(inputs[i], &input);
        if (status == 0 && input.st_dev == output->st_dev && input.st_ino == output->st_ino) {
            return true;
        }
    }
    return false;
}

static void open_temporary(struct output_file *file, const struct stat *existing)
{
    file->target = existing ? realpath(file->path, NULL) : strdup(file->path);
    if (!file->target ||
        asprintf(&file->temporary, "%s.%ld.tmp", file->target, (long)getpid()) < 0) {
        file->temporary = NULL;
        return;
    }
    file->stream = fopen(file->temporary, "wx");
    if (file->stream && existing) {
        fchmod(fileno(file->stream), existing->st_mode & ACCESSPERMS);
    }
}

bool output_open(struct output_file *file, const char *path, char *const *inputs,
                 size_t input_count)
{
    *file = (struct output_file){.path = path};
    struct stat existing;
    const bool exists = stat(path, &existing) == 0;
    if (exists && !S_ISREG(existing.st_mode)) {
        file->stream = fopen(path, "w");
    } else if (exists && is_an_input(&existing, inputs, input_count)) {
        return complain("%s is an input, and will not be overwritten", path);
    } else {
        open_temporary(file, exists ? &existing : NULL);
    }
    if (!file->stream) {
        complain("cannot write %s: %s", path, strerror(errno));
        free(file->target);
        free(file->temporary);
    }
    return file->stream != NULL;
}

bool output_close(struct output_file *file, bool keep)
{
    bool ok = fflush(file->stream) == 0 && !ferror(file->stream);
    ok &= fclose(file->stream) == 0;
    if (ok && keep && file->temporary) {
        ok = rename(file->temporary, file->target) == 0;
    }
    if (!ok && keep) {
        complain("cannot write %s: %s", file->path, strerror(errno));
    }
    if (!(ok && keep) && file->temporary) {
        unlink(file->temporary);
    }
    free(file->target);
    free(file->temporary);
    return ok && keep;
}
