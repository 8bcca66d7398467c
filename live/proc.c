#include "live/proc.h"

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
    static const char label[] = "VmPTE:";
    FILE *status = open_stream(tid, "status");
    if (!status) {
        return 0;
    }
    uint64_t kibibytes = 0;
    for (char line[256]; kibibytes == 0 && fgets(line, sizeof line, status);) {
        if (strncmp(line, label, strlen(label)) == 0) {
            kibibytes = strtoull(line + strlen(label), NULL, 10);
        }
    }
    fclose(status);
    return saturating_multiply(kibibytes, KIB);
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
