/* Fuchsia keeps its newer calls here, such as a pager's queries. Ours are all in one header. */
#ifndef VMSIM_ZIRCON_SYSCALLS_NEXT_H
#define VMSIM_ZIRCON_SYSCALLS_NEXT_H

#include <zircon/syscalls.h>

#endif
