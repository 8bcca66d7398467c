/* The earlier names of <lib/zx/result.h>. */
#ifndef VMSIM_LIB_ZX_STATUS_H
#define VMSIM_LIB_ZX_STATUS_H

#include <lib/zx/result.h>

namespace zx {

template <typename... Value> using status = result<Value...>;
using error_status = error_result;

constexpr result<> make_status(zx_status_t code) { return make_result(code); }

} // namespace zx

#endif
