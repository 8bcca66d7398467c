/* Fuchsia's API levels. A program here is built for the newest, and nothing is ever removed. */
#ifndef VMSIM_ZIRCON_AVAILABILITY_H
#define VMSIM_ZIRCON_AVAILABILITY_H

#define FUCHSIA_API_LEVEL_AT_LEAST(level) 1
#define FUCHSIA_API_LEVEL_AT_MOST(level) 0
#define FUCHSIA_API_LEVEL_LESS_THAN(level) 0

#define ZX_AVAILABLE_SINCE(added)
#define ZX_DEPRECATED_SINCE(added, deprecated, message)
#define ZX_REMOVED_SINCE(added, deprecated, removed, message)

#endif
