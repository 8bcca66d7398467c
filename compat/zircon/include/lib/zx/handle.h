/* A handle to an object of any type. */
#ifndef VMSIM_LIB_ZX_HANDLE_H
#define VMSIM_LIB_ZX_HANDLE_H

#include <lib/zx/object.h>

namespace zx {

using handle = object<void>;
using unowned_handle = unowned<handle>;

} // namespace zx

#endif
