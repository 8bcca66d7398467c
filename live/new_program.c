#include "live/new_program.h"

#include "live/files.h"
#include "live/proc.h"

#include <string.h>

void write_inherited_settings(const struct tracee *task)
{
    const vmsim_range_t range = task->tracer->options.range;
    if (!range_is_empty(range)) {
        write_setting(task, SETTING_RANGE_START, range.start);
        write_setting(task, SETTING_RANGE_END, range.end);
    }
    if (task->tracer->options.trace && task->space->pagemap.descriptor >= 0) {
        write_setting(task, SETTING_SHOWS_WRITES, 1);
    }
    for (enum setting_kind kind = SETTING_ADDRESS_LIMIT; kind <= SETTING_STACK_LIMIT; kind++) {
        uint64_t limit;
        if (proc_limit(task->tid, kind, &limit)) {
            write_setting(task, kind, limit);
        }
    }
    write_setting(task, SETTING_LEGACY_LAYOUT, proc_has_legacy_layout(task->tid));
}

static void write_mapping(const struct tracee *task, const struct call *mapping)
{
    write_call(task, *mapping);
    marks_map(&task->space->marks, call_result_range(mapping), &mapping->content);
    if (mapping->role == ROLE_STACK) {
        task->space->stack_start = mapping->result;
    }
}

/* What is needed to tell the two images apart, as the mappings go by in ascending order. */
struct images {
    uint64_t loader_start;  /* 0 if the program has no loader */
    uint64_t loader_inode;  /* 0 until its first mapping has gone by */
    enum block_role latest; /* an image's zeroed data has no file, and follows that image */
};

static enum block_role role_of(const struct proc_maps *maps, const struct call *mapping,
                               struct images *images)
{
    const char *name = proc_maps_name(maps);
    if (strcmp(name, "[stack]\n") == 0) {
        return ROLE_STACK;
    }
    if (strncmp(name, "[v", strlen("[v")) == 0) {
        return ROLE_VDSO;
    }
    if (mapping->content.kind == VMSIM_KIND_FILE) {
        const uint64_t inode = proc_maps_inode(maps);
        if (images->loader_start != 0 && mapping->result == images->loader_start) {
            images->loader_inode = inode;
        }
        images->latest = inode == images->loader_inode ? ROLE_LOADER : ROLE_EXECUTABLE;
    }
    return images->latest;
}

static void write_role(const struct tracee *task, enum block_role role, uint64_t loader_start)
{
    static const uint32_t flags[ROLE_COUNT] = {
        [ROLE_VDSO] = CONTENT_SPECIAL, [ROLE_STACK] = CONTENT_GROWSDOWN};
    const uint32_t file = role <= ROLE_LOADER ? files_new_number(task->tracer) : 0;
    struct images images = {.loader_start = loader_start, .latest = ROLE_EXECUTABLE};
    struct proc_maps maps = proc_maps_open(task->tid);
    for (struct call mapping; proc_maps_next(&maps, &mapping);) {
        mapping.role = role_of(&maps, &mapping, &images);
        if (mapping.role == role) {
            mapping.content.file = file;
            mapping.content.merge_key = 0;
            mapping.content.flags = flags[role];
            write_mapping(task, &mapping);
        }
    }
    proc_maps_close(&maps);
}

void write_exec_mappings(const struct tracee *task)
{
    const uint64_t loader_start = proc_loader_start(task->tid);
    static const enum block_role roles[] = {ROLE_EXECUTABLE, ROLE_LOADER, ROLE_VDSO, ROLE_STACK};
    for (size_t i = 0; i < COUNT_OF(roles); i++) {
        write_role(task, roles[i], loader_start);
    }
}

void write_found_mappings(const struct tracee *task)
{
    struct proc_maps maps = proc_maps_open(task->tid);
    for (struct call mapping; proc_maps_next(&maps, &mapping);) {
        if (strcmp(proc_maps_name(&maps), "[stack]\n") == 0) {
            mapping.content.flags = CONTENT_GROWSDOWN;
        }
        write_mapping(task, &mapping);
    }
    proc_maps_close(&maps);
}
