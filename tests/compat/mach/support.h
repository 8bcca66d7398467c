/*
 * What the Mach conformance tests share. It names no call, so it goes with either set of
 * signatures. Its functions fail the test on any error. Each test has a process of its own.
 */
#ifndef TESTS_COMPAT_MACH_SUPPORT_H
#define TESTS_COMPAT_MACH_SUPPORT_H

#include "base/arith.h"
#include "tests/support/default_machine.h"

#include <mach/mach_init.h>
#include <mach/mach_vm.h>
#include <string.h>
#include <vmsim/runtime.h>

#define MACH_TEST(name) DIALECT_TEST(name, VMSIM_DIALECT_MANUAL, 2)

#define SELF mach_task_self()
#define LAST_PAGE (UINT64_MAX - PAGE + 1)
#define UNKNOWN_PORT 0x7770u

/* Addresses that are free in every task, and inside the window in every kind of build. */
#define SPARE UINT64_C(0x10000000)

struct region {
    uint64_t start;
    uint64_t size;
    vm_region_basic_info_data_64_t info;
};

/* With VM_PROT_DEFAULT in either dialect. The first ends with a hole of a page. */
uint64_t new_pages(uint64_t count);
void new_pages_at(task_t task, uint64_t address, uint64_t count);

void protect_pages(uint64_t address, uint64_t count, vm_prot_t protection);
void limit_pages(uint64_t address, uint64_t count, vm_prot_t maximum);
void free_pages(uint64_t address, uint64_t count);
void wire_pages(task_t task, uint64_t address, uint64_t count, vm_prot_t access);

/* A second, shared view of the caller's pages. */
uint64_t alias_of(uint64_t address, uint64_t count);

task_t new_child(task_t parent);
task_t new_empty_task(void);

/* The entry that holds the address. */
struct region region_at(task_t task, uint64_t address);
vm_region_extended_info_data_t usage_at(uint64_t address);
bool is_mapped(task_t task, uint64_t address);

uint8_t peek(task_t task, uint64_t address);
void poke(task_t task, uint64_t address, uint8_t value);

/* A pattern that does not repeat from page to page. */
void fill(uint64_t address, uint64_t size);
bool holds_pattern(uint64_t address, uint64_t size, uint64_t from);

/* A mapping that Mach did not make, of an object of its own, as Zircon would make one. */
uint64_t foreign_page(vmsim_prot_t access);

/* Of the object that the caller has mapped at the address. */
uint64_t pinned_pages(uint64_t address);

vmsim_range_t own_limits(void);

/* Leaves the machine this many frames and no swap. It must come first in the test. */
void shrink_memory(uint64_t pages);

static inline volatile uint8_t *bytes_at(uint64_t address)
{
    return (volatile uint8_t *)address;
}

static inline vmsim_status_t probe(uint64_t address, vmsim_prot_t access)
{
    return vmsim_probe((const void *)address, access);
}

#endif
