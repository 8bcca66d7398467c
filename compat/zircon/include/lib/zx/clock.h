/* The system's clocks. There are no clock objects. */
#ifndef VMSIM_LIB_ZX_CLOCK_H
#define VMSIM_LIB_ZX_CLOCK_H

#include <lib/zx/time.h>

namespace zx {

class clock final {
public:
    static time get_monotonic() { return time(zx_clock_get_monotonic()); }
    static time_boot get_boot() { return time_boot(zx_clock_get_boot()); }
};

} // namespace zx

#endif
