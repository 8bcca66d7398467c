#include "live/proc.h"

#include "base/proc_field.h"
#include "trace/formats/maps.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PATH_SIZE = 64 };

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

uint64_t proc_page_table_bytes(pid_t tid)
{
    char path[PATH_SIZE];
    snprintf(path, sizeof path, "/proc/%d/status", tid);
    return proc_field_number(path, "VmPTE:", 0);
}

uint32_t proc_file_number(pid_t tid, uint32_t descriptor)
{
    char path[PATH_SIZE];
    snprintf(path, sizeof path, "/proc/%d/fd/%" PRIu32, tid, descriptor);
    struct stat file;
    return (stat(path, &file) == 0 ? file.st_ino : descriptor) & INT32_MAX;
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

bool proc_maps_at_stack(const struct proc_maps *maps)
{
    return strstr(maps->line, " [stack]\n") && !strchr(maps->line, '/');
}

void proc_maps_close(struct proc_maps *maps)
{
    if (maps->file) {
        fclose(maps->file);
    }
    free(maps->line);
}

uint64_t proc_mapped_from(pid_t tid, uint64_t address)
{
    struct proc_maps maps = proc_maps_open(tid);
    uint64_t size = 0;
    for (struct call mapping; proc_maps_next(&maps, &mapping) && mapping.result <= address;) {
        size = max_u64(call_result_range(&mapping).end, address) - address;
    }
    proc_maps_close(&maps);
    return size;
}
