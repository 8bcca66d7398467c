/*
 * BeOS and Haiku areas, and the calls that programs use beside them. Any thread may make any call,
 * and one that fails has changed nothing, except as vmsim's haiku.md says under "Limits". A call
 * that returns an id returns a negative status in its place on failure.
 */
#ifndef VMSIM_HAIKU_KERNEL_OS_H
#define VMSIM_HAIKU_KERNEL_OS_H

#include <SupportDefs.h>
#include <stdarg.h>

#define B_PAGE_SIZE 4096
#define B_OS_NAME_LENGTH 32
#define B_FILE_NAME_LENGTH 256

/* Times are in microseconds. */
#define B_INFINITE_TIMEOUT INT64_MAX
#define B_SYSTEM_TIMEBASE 0
#define B_TIMEOUT 0x8u
#define B_RELATIVE_TIMEOUT 0x8u
#define B_ABSOLUTE_TIMEOUT 0x10u

#define B_CURRENT_TEAM 0
#define B_SYSTEM_TEAM 1

/* Address specifications. */
#define B_ANY_ADDRESS 0
#define B_EXACT_ADDRESS 1
#define B_BASE_ADDRESS 2
#define B_CLONE_ADDRESS 3
#define B_ANY_KERNEL_ADDRESS 4
#define B_RANDOMIZED_ANY_ADDRESS 6
#define B_RANDOMIZED_BASE_ADDRESS 7

/* Lock modes. */
#define B_NO_LOCK 0
#define B_LAZY_LOCK 1
#define B_FULL_LOCK 2
#define B_CONTIGUOUS 3
#define B_LOMEM 4
#define B_32_BIT_FULL_LOCK 5
#define B_32_BIT_CONTIGUOUS 6

/* Protection. */
#define B_READ_AREA 0x1u
#define B_WRITE_AREA 0x2u
#define B_EXECUTE_AREA 0x4u
#define B_STACK_AREA 0x8u
#define B_CLONEABLE_AREA 0x100u
#define B_OVERCOMMITTING_AREA 0x1000u

typedef int32 area_id;
typedef int32 port_id;
typedef int32 sem_id;
typedef int32 team_id;
typedef int32 thread_id;

typedef struct area_info {
    area_id area;
    char name[B_OS_NAME_LENGTH];
    size_t size;
    uint32 lock;
    uint32 protection;
    team_id team;
    size_t ram_size;
    uint32 copy_count;
    uint32 in_count;
    uint32 out_count;
    void *address;
} area_info;

typedef struct team_info {
    team_id team;
    int32 thread_count;
    int32 image_count;
    int32 area_count;
    thread_id debugger_nub_thread;
    port_id debugger_nub_port;
    int32 argc;
    char args[64];
    uid_t uid;
    gid_t gid;
    uid_t real_uid;
    gid_t real_gid;
    pid_t group_id;
    pid_t session_id;
    team_id parent;
    char name[B_OS_NAME_LENGTH];
    bigtime_t start_time;
} team_info;

typedef struct system_info {
    bigtime_t boot_time;
    uint32 cpu_count;
    uint64 max_pages;
    uint64 used_pages;
    uint64 cached_pages;
    uint64 block_cache_pages;
    uint64 ignored_pages;
    uint64 needed_memory;
    uint64 free_memory; /* the bytes that areas may still be promised */
    uint64 max_swap_pages;
    uint64 free_swap_pages;
    uint32 page_faults;
    uint32 max_sems;
    uint32 used_sems;
    uint32 max_ports;
    uint32 used_ports;
    uint32 max_threads;
    uint32 used_threads;
    uint32 max_teams;
    uint32 used_teams;
    char kernel_name[B_FILE_NAME_LENGTH];
    char kernel_build_date[B_OS_NAME_LENGTH];
    char kernel_build_time[B_OS_NAME_LENGTH];
    int64 kernel_version;
    uint32 abi;
} system_info;

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

area_id create_area(const char *name, void **address, uint32 spec, size_t size, uint32 lock,
                    uint32 protection);
area_id clone_area(const char *name, void **address, uint32 spec, uint32 protection,
                   area_id source);
area_id find_area(const char *name);
area_id area_for(void *address);
status_t delete_area(area_id id);
status_t resize_area(area_id id, size_t size);
status_t set_area_protection(area_id id, uint32 protection);
status_t get_area_info(area_id id, area_info *info);

/* Start the cookie at 0. An int32 visits the areas oldest first, and an ssize_t lowest first. */
status_t get_next_area_info(team_id team, int32 *cookie, area_info *info);

status_t get_system_info(system_info *info);

#define get_team_info(id, info) _get_team_info((id), (info), sizeof(*(info)))

/* Start the cookie at 0. After the last team this gives B_BAD_TEAM_ID. */
#define get_next_team_info(cookie, info) _get_next_team_info((cookie), (info), sizeof(*(info)))

/* Threads are the host's, with its ids and names. A null name stands for the caller. */
thread_id find_thread(const char *name);

/* These use the host's clocks. A signal's handler ends a sleep with B_INTERRUPTED. */
bigtime_t system_time(void);
nanotime_t system_time_nsecs(void);
unsigned long real_time_clock(void); /* in seconds */
bigtime_t real_time_clock_usecs(void);
status_t snooze(bigtime_t amount);
status_t snooze_until(bigtime_t time, int time_base);
status_t snooze_etc(bigtime_t amount, int time_base, uint32 flags);

/* Prints the message and raises SIGTRAP, which ends the program unless a debugger is attached. */
void debugger(const char *message);

/* These write to standard error. */
int debug_printf(const char *format, ...) __attribute__((format(printf, 1, 2)));
int debug_vprintf(const char *format, va_list arguments) __attribute__((format(printf, 1, 0)));

/* NOLINTBEGIN(bugprone-reserved-identifier): the names are Haiku's. */

/* `size` is ignored. */
status_t _get_area_info(area_id id, area_info *info, size_t size);
status_t _get_next_area_info(team_id team, ssize_t *cookie, area_info *info, size_t size);

/* These fill the first `size` bytes. More than there are is B_BAD_VALUE. */
status_t _get_team_info(team_id id, team_info *info, size_t size);
status_t _get_next_team_info(int32 *cookie, team_info *info, size_t size);

/* Keeps addresses for areas that name them exactly, or that grow into them. */
status_t _kern_reserve_address_range(addr_t *address, uint32 spec, addr_t size);

/* Frees each reserved range, or remnant of one, that lies wholly within the given range. */
status_t _kern_unreserve_address_range(addr_t address, addr_t size);

/* NOLINTEND(bugprone-reserved-identifier) */

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

/*
 * The Be Book passes a char ** as the address, and Haiku programs pass an ssize_t * as the cookie.
 * What follows admits both without giving up the checks on other types.
 */
#ifdef __cplusplus
extern "C++" {

template <typename Target>
inline area_id create_area(const char *name, Target **address, uint32 spec, size_t size,
                           uint32 lock, uint32 protection)
{
    return create_area(name, static_cast<void **>(static_cast<void *>(address)), spec, size, lock,
                       protection);
}

template <typename Target>
inline area_id clone_area(const char *name, Target **address, uint32 spec, uint32 protection,
                          area_id source)
{
    return clone_area(name, static_cast<void **>(static_cast<void *>(address)), spec, protection,
                      source);
}

/* A template, so that a null cookie is not ambiguous. */
template <typename Cookie>
inline status_t get_next_area_info(team_id team, Cookie *cookie, area_info *info)
{
    return _get_next_area_info(team, cookie, info, sizeof *info);
}
}
#else

static inline status_t vmsim_next_area_by_address(team_id team, ssize_t *cookie, area_info *info)
{
    return _get_next_area_info(team, cookie, info, sizeof *info);
}

/* clang-format off */
#define VMSIM_AREA_ADDRESS(address) \
    _Generic((address), char **: (void **)(address), default: (address))
#define create_area(name, address, ...) create_area(name, VMSIM_AREA_ADDRESS(address), __VA_ARGS__)
#define clone_area(name, address, ...) clone_area(name, VMSIM_AREA_ADDRESS(address), __VA_ARGS__)
#define get_next_area_info(team, cookie, info) \
    _Generic((cookie), ssize_t *: vmsim_next_area_by_address, default: get_next_area_info)( \
        team, cookie, info)
/* clang-format on */

#endif

#endif
