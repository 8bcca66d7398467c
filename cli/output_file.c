#include "cli/output_file.h"

#include "cli/notes.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define OWN_FILES "/proc/self/fd"

/* The descriptor of standard output or error if it is open on this file; otherwise -1. */
static int standard_stream_of(const struct stat *file)
{
    for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; stream++) {
        struct stat status;
        if (fstat(stream, &status) == 0 && is_same_file(&status, file)) {
            return stream;
        }
    }
    return -1;
}

bool output_is_standard(const char *path)
{
    struct stat existing;
    return stat(path, &existing) == 0 && standard_stream_of(&existing) == STDOUT_FILENO;
}

bool output_is_stream(const char *path)
{
    struct stat existing;
    return stat(path, &existing) == 0 &&
           (!S_ISREG(existing.st_mode) || standard_stream_of(&existing) >= 0);
}

/* Null, with errno set, on failure. */
static char *join_path(const char *folder, const char *name)
{
    char *path;
    return asprintf(&path, "%s/%s", folder, name) < 0 ? NULL : path;
}

static char *folder_of(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? strndup(path, (size_t)(slash - path) + 1) : strdup(".");
}

/* Resolves the folders. If the last part is a link, gives where it leads instead. */
static char *follow_once(const char *path, bool *is_link)
{
    char link[PATH_MAX] = "";
    *is_link = readlink(path, link, sizeof link - 1) > 0;
    if (link[0] == '/') {
        return strdup(link);
    }
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    char *written = folder_of(path);
    char *folder = written ? realpath(written, NULL) : NULL;
    char *next = folder ? join_path(folder, *is_link ? link : name) : NULL;
    free(folder);
    free(written);
    return next;
}

/* Unlike realpath, this follows a link to a file that is not there yet. */
char *output_target(const char *path)
{
    enum { MAX_LINKS = 40 };
    char *target = strdup(path);
    bool is_link = true;
    for (int links = 0; target && is_link; links++) {
        errno = ELOOP;
        char *next = links <= MAX_LINKS ? follow_once(target, &is_link) : NULL;
        free(target);
        target = next;
    }
    return target;
}

static int open_temporary(struct output_file *file)
{
    static unsigned serial;
    char name[64];
    snprintf(name, sizeof name, ".vmsim-%ld-%u.tmp", (long)getpid(), serial++);
    file->target = output_target(file->path);
    char *folder = file->target ? folder_of(file->target) : NULL;
    file->temporary = folder ? join_path(folder, name) : NULL;
    int descriptor = -1;
    if (file->temporary && access(OWN_FILES, F_OK) == 0) {
        descriptor = open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, DEFFILEMODE);
    }
    if (file->temporary && descriptor < 0) {
        descriptor = open(file->temporary, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, DEFFILEMODE);
        file->is_named = descriptor >= 0;
    }
    free(folder);
    return descriptor;
}

static int open_descriptor(struct output_file *file)
{
    struct stat existing;
    if (stat(file->path, &existing) != 0) {
        return errno == ENOENT && file->path[0] != '\0' ? open_temporary(file) : -1;
    }
    if (standard_stream_of(&existing) >= 0) {
        fflush(stdout);
        return fcntl(standard_stream_of(&existing), F_DUPFD_CLOEXEC, 0);
    }
    if (!S_ISREG(existing.st_mode)) {
        return open(file->path, O_WRONLY | O_CLOEXEC);
    }
    /* The access is checked here because the final rename would replace even a read-only file. */
    const int descriptor = access(file->path, W_OK) == 0 ? open_temporary(file) : -1;
    if (descriptor >= 0) {
        fchmod(descriptor, existing.st_mode & ACCESSPERMS);
    }
    return descriptor;
}

static void clean_up(struct output_file *file)
{
    if (file->temporary && file->is_named) {
        unlink(file->temporary);
    }
    free(file->target);
    free(file->temporary);
}

bool output_open(struct output_file *file, const char *path)
{
    *file = (struct output_file){.path = path};
    const int descriptor = open_descriptor(file);
    file->stream = descriptor < 0 ? NULL : fdopen(descriptor, "w");
    if (!file->stream) {
        complain("cannot write %s: %s", path, strerror(errno));
        if (descriptor >= 0) {
            close(descriptor);
        }
        clean_up(file);
    }
    return file->stream != NULL;
}

/*
 * Gives the file its temporary name, after a sync: some file systems report a full disk only then.
 */
static bool save_temporary(struct output_file *file)
{
    char own_name[64];
    snprintf(own_name, sizeof own_name, OWN_FILES "/%d", fileno(file->stream));
    if (fsync(fileno(file->stream)) != 0 && errno != EINVAL) {
        return false;
    }
    file->is_named = file->is_named ||
                     linkat(AT_FDCWD, own_name, AT_FDCWD, file->temporary, AT_SYMLINK_FOLLOW) == 0;
    return file->is_named;
}

bool output_close(struct output_file *file, bool keep)
{
    bool ok = keep && fflush(file->stream) == 0 && !ferror(file->stream) &&
              (!file->target || save_temporary(file));
    const int error = errno;
    const bool closed = fclose(file->stream) == 0;
    errno = ok ? errno : error;
    ok = ok && closed && (!file->target || rename(file->temporary, file->target) == 0);
    if (keep && !ok) {
        complain("cannot write %s: %s", file->path, strerror(errno));
    }
    file->is_named &= !ok;
    clean_up(file);
    return ok;
}
