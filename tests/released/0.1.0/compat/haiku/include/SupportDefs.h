/* The basic types of BeOS and Haiku, as on a 64-bit system. */
#ifndef VMSIM_HAIKU_SUPPORTDEFS_H
#define VMSIM_HAIKU_SUPPORTDEFS_H

#include <Errors.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

typedef int8_t int8;
typedef uint8_t uint8;
typedef int16_t int16;
typedef uint16_t uint16;
typedef int32_t int32;
typedef uint32_t uint32;
typedef int64_t int64;
typedef uint64_t uint64;

typedef int32 status_t;
typedef uintptr_t addr_t;

#define B_PRId32 PRId32
#define B_PRIu32 PRIu32
#define B_PRIx32 PRIx32
#define B_PRId64 PRId64
#define B_PRIu64 PRIu64
#define B_PRIx64 PRIx64
#define B_PRIxADDR PRIxPTR
#define B_PRIuSIZE "zu"
#define B_PRIxSIZE "zx"

#endif
