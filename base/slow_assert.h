/*
 * Assertions come in two grades. Plain assert is on in every build, so it must cost no more than a
 * few compares. slow_assert is for the checks that a hot path cannot afford, and is on only in a
 * build with -DVMSIM_SLOW_CHECKS. Its condition is compiled in every build, so it cannot go stale.
 *
 * Both guard contracts between the project's own modules. A mistake by a caller of the public API,
 * or in an input, gets a status instead.
 */
#ifndef BASE_SLOW_ASSERT_H
#define BASE_SLOW_ASSERT_H

#include <assert.h>

#ifdef VMSIM_SLOW_CHECKS
#define slow_assert(condition) assert(condition)
#else
#define slow_assert(condition) ((void)(0 && (condition)))
#endif

#endif
