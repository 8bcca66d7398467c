/* The calls that describe teams and the whole system. */
#include "compat/haiku/area.h"
#include "compat/runtime/threads.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static int32 count_areas(team_id team)
{
    int32 count = 0;
    for (const struct area *area = area_next_by_id(team, 0); area;
         area = area_next_by_id(team, area->id)) {
        count++;
    }
    return count;
}

/* Joins the program's arguments with spaces, as far as they fit, and counts them all. */
static void read_arguments(team_info *info)
{
    const int file = open("/proc/self/cmdline", O_RDONLY | O_CLOEXEC);
    char bytes[512];
    size_t length = 0;
    bool after_argument = false;
    for (ssize_t count; (count = read(file, bytes, sizeof bytes)) > 0;) {
        for (ssize_t i = 0; i < count; i++) {
            if (after_argument && length < sizeof info->args - 1) {
                info->args[length++] = ' ';
            }
            after_argument = bytes[i] == '\0';
            info->argc += after_argument ? 1 : 0;
            if (!after_argument && length < sizeof info->args - 1) {
                info->args[length++] = bytes[i];
            }
        }
    }
    close(file);
}

static void name_team(const struct team *team, team_info *info)
{
    if (team == team_first()) {
        snprintf(info->name, sizeof info->name, "%s", program_invocation_short_name);
        read_arguments(info);
        return;
    }
    if (team) {
        snprintf(info->name, sizeof info->name, "team %" B_PRId32, team->id);
    } else {
        strcpy(info->name, "kernel_team");
    }
    memcpy(info->args, info->name, sizeof info->name);
    info->argc = 1;
}

/* Null stands for the system team. All the host's threads act in the current team. */
static status_t describe(const struct team *team, team_info *result, size_t size)
{
    team_info info = {.team = B_SYSTEM_TEAM, .debugger_nub_thread = -1, .debugger_nub_port = -1};
    if (team) {
        info.team = team->id;
        info.thread_count = team == team_current() ? (int32)host_thread_count() : 0;
        info.uid = geteuid();
        info.gid = getegid();
        info.real_uid = getuid();
        info.real_gid = getgid();
        info.group_id = getpgrp();
        info.session_id = getsid(0);
        info.parent = team == team_first() ? B_SYSTEM_TEAM : team_first()->id;
        info.start_time = team->start_time;
    }
    info.area_count = count_areas(info.team);
    name_team(team, &info);
    return size > sizeof info ? B_BAD_VALUE : copy_checked(result, &info, size);
}

status_t _get_team_info(team_id id, team_info *info, size_t size)
{
    shim_enter();
    const struct team *team = team_find(id);
    return shim_leave(team || id == B_SYSTEM_TEAM ? describe(team, info, size) : B_BAD_TEAM_ID);
}

/* The cookie is the latest id, so it keeps its place when a team ends. */
static status_t visit_next(int32 *cookie, team_info *info, size_t size)
{
    const struct team *team = *cookie < B_SYSTEM_TEAM ? NULL : team_next(*cookie);
    if (!team && *cookie >= B_SYSTEM_TEAM) {
        return B_BAD_TEAM_ID;
    }
    *cookie = team ? team->id : B_SYSTEM_TEAM;
    return describe(team, info, size);
}

status_t _get_next_team_info(int32 *cookie, team_info *info, size_t size)
{
    int32 place;
    if (!info || copy_in_out(&place, cookie, sizeof place) != B_OK) {
        return B_BAD_ADDRESS;
    }
    shim_enter();
    const status_t status = shim_leave(visit_next(&place, info, size));
    return status == B_OK ? copy_checked(cookie, &place, sizeof place) : status;
}

static void count_teams_and_faults(system_info *info)
{
    uint64_t faults = 0;
    info->used_teams = 1;
    for (const struct team *team = team_first(); team; team = team_next(team->id)) {
        vmsim_process_info_t process = {0};
        vmsim_process_info(team_process(team), &process);
        faults += process.faults;
        info->used_teams++;
    }
    info->page_faults = faults & UINT32_MAX;
}

status_t get_system_info(system_info *info)
{
    system_info now = {
        .boot_time = real_time_clock_usecs() - system_time(),
        .cpu_count = (uint32)sysconf(_SC_NPROCESSORS_ONLN),
        .max_threads = INT32_MAX,
        .used_threads = host_thread_count(),
        .max_teams = INT32_MAX,
        .kernel_name = "vmsim",
    };
    vmsim_machine_info_t machine = {0};
    shim_enter();
    vmsim_machine_info(vmsim_default_machine(), &machine);
    now.max_pages = machine.total_frames;
    now.used_pages = machine.used_frames;
    now.free_memory = store_uncharged_bytes();
    now.max_swap_pages = machine.total_swap_slots;
    now.free_swap_pages = machine.total_swap_slots - machine.used_swap_slots;
    count_teams_and_faults(&now);
    return shim_leave(copy_checked(info, &now, sizeof now));
}
