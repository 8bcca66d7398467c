/* A value or a status. <lib/fit/result.h> has most of its members. */
#ifndef VMSIM_LIB_ZX_RESULT_H
#define VMSIM_LIB_ZX_RESULT_H

#include <lib/fit/result.h>
#include <zircon/assert.h>
#include <zircon/status.h>

namespace zx {

using fit::as_error;
using fit::error;
using fit::failed;
using fit::ok;
using fit::success;

using error_result = error<zx_status_t>;

/* `Value` is one type, or none. ZX_OK is no error, and passing it as one ends the program. */
template <typename... Value>
class [[nodiscard]] result : public fit::result<zx_status_t, Value...> {
    using base = fit::result<zx_status_t, Value...>;

public:
    using base::base;

    constexpr result(error_result failure) : base(failure) { check(); }
    explicit constexpr result(base other) : base(std::move(other)) { check(); }

    constexpr zx_status_t status_value() const
    {
        return this->is_ok() ? ZX_OK : this->error_value();
    }
    const char *status_string() const { return zx_status_get_string(status_value()); }

private:
    constexpr void check() const { ZX_ASSERT(this->is_ok() || this->error_value() != ZX_OK); }
};

constexpr result<> make_result(zx_status_t status)
{
    return status == ZX_OK ? result<>(ok()) : result<>(error(status));
}

/* `value` is a reference, so the call that gives `status` may fill it. */
template <typename T> constexpr result<std::decay_t<T>> make_result(zx_status_t status, T &&value)
{
    if (status != ZX_OK) {
        return error(status);
    }
    return ok(std::forward<T>(value));
}

} // namespace zx

#endif
