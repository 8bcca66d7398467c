/* Times and durations as types of their own. Their arithmetic saturates, as in <zircon/time.h>. */
#ifndef VMSIM_LIB_ZX_TIME_H
#define VMSIM_LIB_ZX_TIME_H

#include <ctime>
#include <zircon/syscalls.h>
#include <zircon/time.h>

namespace zx {

namespace internal {

/* What instants and amounts have in common. `T` is the class that derives from this one. */
template <typename T> class quantity {
public:
    constexpr quantity() = default;
    explicit constexpr quantity(int64_t value) : value_(value) {}

    static constexpr T infinite() { return T(ZX_TIME_INFINITE); }
    static constexpr T infinite_past() { return T(ZX_TIME_INFINITE_PAST); }

    constexpr int64_t get() const { return value_; }
    int64_t *get_address() { return &value_; }

    friend constexpr bool operator==(T a, T b) { return a.get() == b.get(); }
    friend constexpr bool operator!=(T a, T b) { return a.get() != b.get(); }
    friend constexpr bool operator<(T a, T b) { return a.get() < b.get(); }
    friend constexpr bool operator<=(T a, T b) { return a.get() <= b.get(); }
    friend constexpr bool operator>(T a, T b) { return a.get() > b.get(); }
    friend constexpr bool operator>=(T a, T b) { return a.get() >= b.get(); }

private:
    int64_t value_ = 0;
};

/* An amount, unlike an instant, can be added to another and scaled. */
template <typename T> class amount : public quantity<T> {
public:
    using quantity<T>::quantity;

    friend constexpr T operator+(T a, T b) { return T(zx_duration_add_duration(a.get(), b.get())); }
    friend constexpr T operator-(T a, T b) { return T(zx_duration_sub_duration(a.get(), b.get())); }
    friend constexpr T operator-(T a) { return T() - a; }
    friend constexpr T operator*(T a, int64_t b) { return T(zx_duration_mul_int64(a.get(), b)); }
    friend constexpr T operator*(int64_t a, T b) { return b * a; }
    friend constexpr T operator/(T a, int64_t b) { return T(a.get() / b); }
    friend constexpr T operator%(T a, int64_t b) { return T(a.get() % b); }
    friend constexpr int64_t operator/(T a, T b) { return a.get() / b.get(); }
    friend constexpr int64_t operator%(T a, T b) { return a.get() % b.get(); }

    friend constexpr T &operator+=(T &a, T b) { return a = a + b; }
    friend constexpr T &operator-=(T &a, T b) { return a = a - b; }
    friend constexpr T &operator*=(T &a, int64_t b) { return a = a * b; }
    friend constexpr T &operator/=(T &a, int64_t b) { return a = a / b; }
    friend constexpr T &operator%=(T &a, int64_t b) { return a = a % b; }
};

} // namespace internal

class duration final : public internal::amount<duration> {
public:
    using amount::amount;
    constexpr duration() = default;
    explicit constexpr duration(timespec parts) : amount(zx_duration_from_timespec(parts)) {}

    constexpr int64_t to_nsecs() const { return get(); }
    constexpr int64_t to_usecs() const { return get() / ZX_USEC(1); }
    constexpr int64_t to_msecs() const { return get() / ZX_MSEC(1); }
    constexpr int64_t to_secs() const { return get() / ZX_SEC(1); }
    constexpr int64_t to_mins() const { return get() / ZX_MIN(1); }
    constexpr int64_t to_hours() const { return get() / ZX_HOUR(1); }
    constexpr timespec to_timespec() const { return zx_timespec_from_duration(get()); }
};

class ticks final : public internal::amount<ticks> {
public:
    using amount::amount;

    static ticks now() { return ticks(zx_ticks_get()); }
    static ticks per_second() { return ticks(zx_ticks_per_second()); }
};

template <zx_clock_t Clock> class basic_time final : public internal::quantity<basic_time<Clock>> {
public:
    using internal::quantity<basic_time>::quantity;
    constexpr basic_time() = default;
    explicit constexpr basic_time(timespec parts) : basic_time(zx_time_from_timespec(parts)) {}

    constexpr timespec to_timespec() const { return zx_timespec_from_time(this->get()); }

    friend constexpr basic_time operator+(basic_time a, duration b)
    {
        return basic_time(zx_time_add_duration(a.get(), b.get()));
    }

    friend constexpr basic_time operator-(basic_time a, duration b)
    {
        return basic_time(zx_time_sub_duration(a.get(), b.get()));
    }

    friend constexpr duration operator-(basic_time a, basic_time b)
    {
        return duration(zx_time_sub_time(a.get(), b.get()));
    }

    friend constexpr basic_time operator+(duration a, basic_time b) { return b + a; }
    friend constexpr basic_time &operator+=(basic_time &a, duration b) { return a = a + b; }
    friend constexpr basic_time &operator-=(basic_time &a, duration b) { return a = a - b; }
};

using time = basic_time<ZX_CLOCK_MONOTONIC>;
using time_monotonic = basic_time<ZX_CLOCK_MONOTONIC>;
using time_boot = basic_time<ZX_CLOCK_BOOT>;

constexpr duration nsec(int64_t count) { return duration(zx_duration_from_nsec(count)); }
constexpr duration usec(int64_t count) { return duration(zx_duration_from_usec(count)); }
constexpr duration msec(int64_t count) { return duration(zx_duration_from_msec(count)); }
constexpr duration sec(int64_t count) { return duration(zx_duration_from_sec(count)); }
constexpr duration min(int64_t count) { return duration(zx_duration_from_min(count)); }
constexpr duration hour(int64_t count) { return duration(zx_duration_from_hour(count)); }

inline time deadline_after(duration delay) { return time(zx_deadline_after(delay.get())); }
inline zx_status_t nanosleep(time deadline) { return zx_nanosleep(deadline.get()); }

} // namespace zx

#endif
