/* Times and durations in nanoseconds, with arithmetic that saturates at the two infinities. */
#ifndef VMSIM_ZIRCON_TIME_H
#define VMSIM_ZIRCON_TIME_H

#include <stdint.h>
#include <time.h>
#include <zircon/compiler.h>

typedef int64_t zx_time_t;
typedef int64_t zx_duration_t;
typedef int64_t zx_ticks_t;

/* The same three, by the clock that they belong to. */
typedef zx_time_t zx_instant_mono_t;
typedef zx_time_t zx_instant_boot_t;
typedef zx_duration_t zx_duration_mono_t;
typedef zx_duration_t zx_duration_boot_t;
typedef zx_ticks_t zx_instant_mono_ticks_t;
typedef zx_ticks_t zx_instant_boot_ticks_t;
typedef zx_ticks_t zx_duration_mono_ticks_t;
typedef zx_ticks_t zx_duration_boot_ticks_t;

#define ZX_TIME_INFINITE INT64_MAX
#define ZX_TIME_INFINITE_PAST INT64_MIN

#define VMSIM_ZX_INLINE __CONSTEXPR static inline

VMSIM_ZX_INLINE zx_duration_t zx_duration_add_duration(zx_duration_t a, zx_duration_t b)
{
    const zx_duration_t limit = b < 0 ? ZX_TIME_INFINITE_PAST : ZX_TIME_INFINITE;
    zx_duration_t sum = 0;
    return add_overflow(a, b, &sum) ? limit : sum;
}

VMSIM_ZX_INLINE zx_duration_t zx_duration_sub_duration(zx_duration_t a, zx_duration_t b)
{
    const zx_duration_t limit = b < 0 ? ZX_TIME_INFINITE : ZX_TIME_INFINITE_PAST;
    zx_duration_t difference = 0;
    return sub_overflow(a, b, &difference) ? limit : difference;
}

VMSIM_ZX_INLINE zx_duration_t zx_duration_mul_int64(zx_duration_t a, int64_t b)
{
    const zx_duration_t limit = (a < 0) == (b < 0) ? ZX_TIME_INFINITE : ZX_TIME_INFINITE_PAST;
    zx_duration_t product = 0;
    return mul_overflow(a, b, &product) ? limit : product;
}

VMSIM_ZX_INLINE zx_time_t zx_time_add_duration(zx_time_t instant, zx_duration_t duration)
{
    return zx_duration_add_duration(instant, duration);
}

VMSIM_ZX_INLINE zx_time_t zx_time_sub_duration(zx_time_t instant, zx_duration_t duration)
{
    return zx_duration_sub_duration(instant, duration);
}

VMSIM_ZX_INLINE zx_duration_t zx_time_sub_time(zx_time_t later, zx_time_t earlier)
{
    return zx_duration_sub_duration(later, earlier);
}

/* A constant count gives a constant expression, which does not saturate. */
#define VMSIM_ZX_SCALE(count, unit) \
    (__ISCONSTANT(count) ? (zx_duration_t)((count)*INT64_C(unit)) \
                         : zx_duration_mul_int64(INT64_C(unit), count))

#define ZX_NSEC(count) VMSIM_ZX_SCALE(count, 1)
#define ZX_USEC(count) VMSIM_ZX_SCALE(count, 1000)
#define ZX_MSEC(count) VMSIM_ZX_SCALE(count, 1000000)
#define ZX_SEC(count) VMSIM_ZX_SCALE(count, 1000000000)
#define ZX_MIN(count) VMSIM_ZX_SCALE(count, 60000000000)
#define ZX_HOUR(count) VMSIM_ZX_SCALE(count, 3600000000000)

VMSIM_ZX_INLINE zx_duration_t zx_duration_from_nsec(int64_t count)
{
    return zx_duration_mul_int64(ZX_NSEC(1), count);
}

VMSIM_ZX_INLINE zx_duration_t zx_duration_from_usec(int64_t count)
{
    return zx_duration_mul_int64(ZX_USEC(1), count);
}

VMSIM_ZX_INLINE zx_duration_t zx_duration_from_msec(int64_t count)
{
    return zx_duration_mul_int64(ZX_MSEC(1), count);
}

VMSIM_ZX_INLINE zx_duration_t zx_duration_from_sec(int64_t count)
{
    return zx_duration_mul_int64(ZX_SEC(1), count);
}

VMSIM_ZX_INLINE zx_duration_t zx_duration_from_min(int64_t count)
{
    return zx_duration_mul_int64(ZX_MIN(1), count);
}

VMSIM_ZX_INLINE zx_duration_t zx_duration_from_hour(int64_t count)
{
    return zx_duration_mul_int64(ZX_HOUR(1), count);
}

VMSIM_ZX_INLINE int64_t zx_nsec_from_duration(zx_duration_t duration)
{
    return duration;
}

VMSIM_ZX_INLINE zx_duration_t zx_duration_from_timespec(struct timespec parts)
{
    return zx_duration_add_duration(zx_duration_from_sec(parts.tv_sec), parts.tv_nsec);
}

VMSIM_ZX_INLINE struct timespec zx_timespec_from_duration(zx_duration_t duration)
{
    const struct timespec parts = {duration / ZX_SEC(1), duration % ZX_SEC(1)};
    return parts;
}

VMSIM_ZX_INLINE zx_time_t zx_time_from_timespec(struct timespec parts)
{
    return zx_duration_from_timespec(parts);
}

VMSIM_ZX_INLINE struct timespec zx_timespec_from_time(zx_time_t instant)
{
    return zx_timespec_from_duration(instant);
}

#endif
