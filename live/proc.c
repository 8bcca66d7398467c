#include "live/proc.h"

#include "base/proc_field.h"
#include "trace/events/linux_calls.h"
#include "trace/formats/maps.h"
#include "trace/io/scan.h"

#include <elf.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/shm.h>
#include <unistd.h>

enum { PATH_SIZE = 64, STATUS_TEXT_SIZE = 4 * TRACE_PAGE };

/* The places of two fields in a line of /proc/PID/maps, from 0. */
enum { INODE_FIELD = 4, NAME_FIELD = 5 };

int proc_open(pid_t tid, const char *name)
{
    char path[PATH_SIZE];
    snprintf(path, sizeof path, "/proc/%d/%s", tid, name);
    return open(path, O_RDONLY | O_CLOEXEC);
}

static FILE *open_stream(pid_t tid, const char *name)
{
    const int descriptor = proc_open(tid, name);
    FILE *file = descriptor < 0 ? NULL : fdopen(descriptor, "r");
    if (!file && descriptor >= 0) {
        close(descriptor);
    }
    return file;
}

static const char *field_of(const char *line, uint32_t number)
{
    for (uint32_t i = 0; i < number; i++) {
        line += strcspn(line, " ");
        line += strspn(line, " ");
    }
    return line;
}

static uint64_t next_kibibytes(const char **rest, const char *key)
{
    const char *field = strstr(*rest, key);
    *rest = field ? field : *rest;
    return field ? strtoull(field + strlen(key), NULL, 10) * KIB : 0;
}

/* A list of groups comes before them, and can be far longer than the text. */
static void read_memory_lines(int descriptor, char text[STATUS_TEXT_SIZE])
{
    off_t offset = 0;
    ssize_t size;
    do {
        size = pread(descriptor, text, STATUS_TEXT_SIZE - 1, offset);
        text[size > 0 ? size : 0] = '\0';
        offset += STATUS_TEXT_SIZE / 2;
    } while (size == STATUS_TEXT_SIZE - 1 && !strstr(text, "\nVmSwap:"));
}

struct memory_status proc_status_read(struct status_file *file, pid_t tid)
{
    if (file->tid != tid) {
        proc_status_close(file);
        file->descriptor = proc_open(tid, "status");
        file->tid = file->descriptor >= 0 ? tid : 0;
    }
    char text[STATUS_TEXT_SIZE];
    read_memory_lines(file->descriptor, text);
    /* They are in this order in the file. */
    const char *rest = text;
    struct memory_status status;
    status.peak_mapped_bytes = next_kibibytes(&rest, "\nVmPeak:");
    status.peak_resident_bytes = next_kibibytes(&rest, "\nVmHWM:");
    status.anonymous_bytes = next_kibibytes(&rest, "\nRssAnon:");
    status.table_bytes = next_kibibytes(&rest, "\nVmPTE:");
    return status;
}

void proc_status_close(struct status_file *file)
{
    if (file->tid != 0) {
        close(file->descriptor);
    }
    file->tid = 0;
}

struct task_usage proc_task_usage(pid_t tid)
{
    /* The places of the fields, from the bracket that ends the program's name. */
    enum { MINOR_FAULTS = 8, MAJOR_FAULTS = 10, USER_TICKS = 12, NS_PER_SECOND = 1000000000 };
    char name[sizeof "task/-2147483648/stat"];
    char text[KIB];
    snprintf(name, sizeof name, "task/%d/stat", tid);
    const int descriptor = proc_open(tid, name);
    const ssize_t size = read(descriptor, text, sizeof text - 1);
    if (descriptor >= 0) {
        close(descriptor);
    }
    text[size > 0 ? size : 0] = '\0';
    const char *fields = strrchr(text, ')');
    if (!fields) {
        return (struct task_usage){0};
    }
    return (struct task_usage){.faults = strtoull(field_of(fields, MINOR_FAULTS), NULL, 10) +
                                         strtoull(field_of(fields, MAJOR_FAULTS), NULL, 10),
                               .user_ns = strtoull(field_of(fields, USER_TICKS), NULL, 10) *
                                          (uint64_t)(NS_PER_SECOND / sysconf(_SC_CLK_TCK))};
}

uint64_t proc_segment_size(pid_t tid, uint32_t id)
{
    char path[PATH_SIZE];
    struct stat own;
    struct stat theirs;
    struct shmid_ds segment;
    snprintf(path, sizeof path, "/proc/%d/ns/ipc", tid);
    const bool is_elsewhere = stat("/proc/self/ns/ipc", &own) == 0 && stat(path, &theirs) == 0 &&
                              own.st_ino != theirs.st_ino;
    return !is_elsewhere && id <= INT32_MAX && shmctl((int)id, IPC_STAT, &segment) == 0
               ? segment.shm_segsz
               : 0;
}

/* The kernel gives whole lines to each read, and [vsyscall] is the last of all. */
uint64_t proc_count_mappings(pid_t tid)
{
    const int descriptor = proc_open(tid, "maps");
    if (descriptor < 0) {
        return 0;
    }
    char text[4 * TRACE_PAGE];
    uint64_t count = 0;
    bool has_vsyscall = false;
    for (ssize_t size; (size = read(descriptor, text, sizeof text)) > 0;) {
        const char *end = text + size;
        for (const char *at = text; (at = memchr(at, '\n', (size_t)(end - at))); at++) {
            count++;
        }
        has_vsyscall = ends_with(text, (size_t)size, " [vsyscall]\n");
    }
    close(descriptor);
    return count - has_vsyscall;
}

bool proc_file_status(pid_t tid, uint32_t descriptor, struct stat *status, struct statfs *system)
{
    char path[PATH_SIZE];
    snprintf(path, sizeof path, "/proc/%d/fd/%" PRIu32, tid, descriptor);
    return stat(path, status) == 0 && statfs(path, system) == 0;
}

bool proc_limit(pid_t tid, enum setting_kind kind, uint64_t *limit)
{
    struct rlimit limits;
    if (prlimit(tid, kind == SETTING_ADDRESS_LIMIT ? RLIMIT_AS : RLIMIT_STACK, NULL, &limits) !=
        0) {
        return false;
    }
    *limit = limits.rlim_cur == RLIM_INFINITY ? UINT64_MAX : limits.rlim_cur;
    return true;
}

bool proc_has_legacy_layout(pid_t tid)
{
    char path[PATH_SIZE];
    char persona[sizeof "ffffffff"] = "";
    snprintf(path, sizeof path, "/proc/%d/personality", tid);
    proc_field_text(path, "", persona, sizeof persona);
    return (strtoull(persona, NULL, 16) & LINUX_ADDR_COMPAT_LAYOUT) ||
           proc_field_number("/proc/sys/vm/legacy_va_layout", "", 0) != 0;
}

uint64_t proc_loader_start(pid_t tid)
{
    FILE *file = open_stream(tid, "auxv");
    if (!file) {
        return 0;
    }
    uint64_t start = 0;
    for (Elf64_auxv_t entry; start == 0 && fread(&entry, sizeof entry, 1, file) == 1;) {
        start = entry.a_type == AT_BASE ? entry.a_un.a_val : 0;
    }
    fclose(file);
    return start;
}

struct proc_maps proc_maps_open(pid_t tid)
{
    return (struct proc_maps){.file = open_stream(tid, "maps")};
}

bool proc_maps_next(struct proc_maps *maps, struct call *mapping)
{
    while (maps->file && getline(&maps->line, &maps->capacity, maps->file) > 0) {
        if (!maps_parse_line(maps->line, ++maps->line_number, mapping) && mapping->length > 0) {
            return true;
        }
    }
    return false;
}

const char *proc_maps_name(const struct proc_maps *maps)
{
    return field_of(maps->line, NAME_FIELD);
}

uint64_t proc_maps_inode(const struct proc_maps *maps)
{
    return strtoull(field_of(maps->line, INODE_FIELD), NULL, 10);
}

void proc_maps_close(struct proc_maps *maps)
{
    if (maps->file) {
        fclose(maps->file);
    }
    free(maps->line);
}
