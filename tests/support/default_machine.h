/* For tests of the four interfaces, which run on the default machine. */
#ifndef TESTS_SUPPORT_DEFAULT_MACHINE_H
#define TESTS_SUPPORT_DEFAULT_MACHINE_H

#include "tests/support/harness.h"

#include <vmsim/runtime.h>

/* Runs the body in `count` dialects from `first` on, and then checks the machine's invariants. */
#define DIALECT_TEST(name, first, count) \
    static void name##_body(void); \
    TEST_EACH(name, count) \
    { \
        choose_dialect(_i == 0 ? (first) : VMSIM_DIALECT_KERNEL); \
        name##_body(); \
        EXPECT_OK(vmsim_machine_check(vmsim_default_machine())); \
    } \
    static void name##_body(void)

void choose_dialect(vmsim_dialect_t dialect);

/* The value for the dialect that the test chose, whatever the library says that it has. */
int32_t by_dialect(int32_t manual, int32_t kernel);

/* These two must come before the machine starts. */
void use_policy(const char *text);
void use_memory(uint64_t memory_bytes, uint64_t swap_bytes);

vmsim_machine_info_t default_machine_info(void);

/* Pointers that can be neither read nor written. */
enum { NULL_POINTER, WILD_HOST_POINTER, WILD_SIMULATED_POINTER, BAD_POINTERS };
void *bad_pointer(int kind);

#endif
