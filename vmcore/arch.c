#include "vmcore/arch.h"

#include <string.h>

#define POWER(shift) (UINT64_C(1) << (shift))

/* x86-64 keeps its last page unmapped. i386 has what a 64-bit kernel gives a 32-bit program. */
static const struct arch architectures[] = {
    {"x86-64", 48, 12, 9, 4, POWER(47) - 4 * KIB},
    {"x86-64-la57", 57, 12, 9, 5, POWER(56) - 4 * KIB},
    {"i386", 32, 12, 10, 2, POWER(32) - 8 * KIB},
    {"arm64-4k", 48, 12, 9, 4, POWER(48)},
    {"arm64-16k", 47, 14, 11, 3, POWER(47)},
    {"arm64-64k", 48, 16, 13, 3, POWER(48)},
    {"arm64-39bit", 39, 12, 9, 3, POWER(39)},
    {"riscv-sv39", 39, 12, 9, 3, POWER(38)},
    {"riscv-sv48", 48, 12, 9, 4, POWER(47)},
};

const struct arch *arch_at(size_t index)
{
    return index < COUNT_OF(architectures) ? &architectures[index] : NULL;
}

const struct arch *arch_find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(architectures); i++) {
        if (strcmp(architectures[i].name, name) == 0) {
            return &architectures[i];
        }
    }
    return NULL;
}
