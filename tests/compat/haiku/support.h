/*
 * What the area conformance tests share. A function named try_ returns the call's result; the
 * others fail the test on any error. Each test has a process of its own, so few delete their areas.
 */
#ifndef TESTS_COMPAT_HAIKU_SUPPORT_H
#define TESTS_COMPAT_HAIKU_SUPPORT_H

#include "base/arith.h"
#include "tests/support/default_machine.h"

#include <OS.h>
#include <string.h>
#include <vmsim/runtime.h>
#include <vmsim/team.h>

#define AREA_TEST(name) DIALECT_TEST(name, VMSIM_DIALECT_MANUAL, 2)
#define MANUAL_TEST(name) DIALECT_TEST(name, VMSIM_DIALECT_MANUAL, 1)
#define KERNEL_TEST(name) DIALECT_TEST(name, VMSIM_DIALECT_KERNEL, 1)

#define READ_WRITE (B_READ_AREA | B_WRITE_AREA)
#define SHAREABLE (READ_WRITE | B_CLONEABLE_AREA)
#define NO_SUCH_ID 987654
#define LARGEST_SIZE (SIZE_MAX - PAGE + 1)

/* An address with free space around it, in any build and under AddressSanitizer. */
#define SPOT ((char *)UINT64_C(0x200000000000))

struct area {
    area_id id;
    char *base;
};

/* These make shareable areas. Unless it says otherwise, the lock mode is B_NO_LOCK. */
area_id try_create(void *address, uint32 spec, size_t size, uint32 lock);
struct area make_area(size_t pages, uint32 lock);
struct area make_area_at(void *address, size_t pages);

struct area make_named(const char *name);
struct area make_protected(size_t size, uint32 protection);
area_id try_clone(void *address, uint32 spec, uint32 protection, area_id source);
struct area make_clone(area_id source, uint32 protection);
struct area make_clone_at(void *address, area_id source);
area_id deleted_area(void);

area_info info_of(area_id id);
bool exists(area_id id);
size_t count_areas(team_id team);
void reserve_at(void *address, size_t pages);

/* Creates a team and makes it current. */
team_id enter_new_team(void);

/* The current team's root region, and the mapping that must be at one of its addresses. */
vmsim_handle_t current_root(void);
vmsim_range_t current_space(void);
vmsim_map_entry_t mapping_at(const void *address);

/* A letter for each page of the current team: 'r' is reserved, 'a' another mapping, '.' a hole. */
void expect_layout(const char *start, const char *letters);

/* Of a byte of the first team's. */
uint64_t physical_address(const void *address);
uint64_t used_frames(void);

char load(const char *address);
void store(char *address, char value);

/* The first byte of page n is made to hold, or must hold, a number that depends on n. */
void number_pages(char *base, size_t pages);
void expect_numbered(const char *base, size_t pages);

/* Must be the first call of its test. */
enum { MEMORY_PAGES = 256, SWAP_PAGES = 1024 };
void use_small_machine(void);

/* Writes to twice as many pages as a small machine has memory for, and frees them. */
void press_on_memory(void);

#endif
