#include "lab/linux/arch_rules.h"

#include <assert.h>
#include <string.h>

#define POWER(shift) (UINT64_C(1) << (shift))
#define X86_64_WINDOW (POWER(47) - 4 * KIB)
#define I386_WINDOW (POWER(32) - 8 * KIB)

/* Five-level tables change nothing for a program that gives no high hint. */
#define X86_64 \
    .window_end = X86_64_WINDOW, .legacy_base = X86_64_WINDOW / 3, \
    .pie_base = X86_64_WINDOW / 3 * 2, .link_address = 4 * MIB, .stack_spread = 16 * GIB, \
    .heap_spread = GIB, .huge_page_size = 2 * MIB, .random_bits = 28, .max_random_bits = 32, \
    .has_map_32bit = true

#define ARM64(bits) \
    .window_end = POWER(bits), .legacy_base = POWER(bits) / 4, .pie_base = 2 * POWER(bits) / 3, \
    .link_address = 4 * MIB, .stack_spread = GIB, .heap_spread = GIB, \
    .unlimited_stack_is_legacy = true

/* The legacy base is that of Sv39 in every mode. */
#define RISCV(bits) \
    .window_end = POWER(bits), .legacy_base = POWER(39) / 3, .pie_base = POWER(bits) / 3 * 2, \
    .link_address = 64 * KIB, .stack_spread = GIB, .heap_spread = GIB, .huge_page_size = 2 * MIB, \
    .random_bits = 18, .unlimited_stack_is_legacy = true

static const struct arch_rules rules[] = {
    {"x86-64", X86_64},
    {"x86-64-la57", X86_64},
    /* A 32-bit program under a 64-bit kernel, whose huge pages it gets. */
    {"i386", .window_end = I386_WINDOW, .legacy_base = I386_WINDOW / 3, .pie_base = 0x56555000,
     .link_address = 0x8048000, .stack_spread = 8 * MIB, .heap_spread = 32 * MIB,
     .huge_page_size = 2 * MIB, .random_bits = 8, .max_random_bits = 16},
    {"arm64-4k", ARM64(48), .huge_page_size = 2 * MIB, .random_bits = 18, .max_random_bits = 33},
    {"arm64-16k", ARM64(47), .huge_page_size = 32 * MIB, .random_bits = 16, .max_random_bits = 30},
    {"arm64-64k", ARM64(48), .huge_page_size = 512 * MIB, .random_bits = 14, .max_random_bits = 29},
    {"arm64-39bit", ARM64(39), .huge_page_size = 2 * MIB, .random_bits = 18, .max_random_bits = 24},
    {"riscv-sv39", RISCV(38), .max_random_bits = 24},
    {"riscv-sv48", RISCV(47), .max_random_bits = 33},
};

const struct arch_rules *arch_rules_for(const struct arch *arch)
{
    size_t i = 0;
    while (strcmp(rules[i].arch, arch->name) != 0) {
        i++;
        assert(i < COUNT_OF(rules));
    }
    return &rules[i];
}
