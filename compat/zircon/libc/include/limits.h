/*
 * The host's <limits.h>, with the page size that Fuchsia's has. It is installed beside zircon/, but
 * kept apart here so that vmsim's own files do not see it.
 */
#pragma GCC system_header

/* There is no guard, since the compiler's <limits.h> and libc's include each other. */
#include_next <limits.h>

/* A program that is not built as Fuchsia's may have these names for itself. */
#if defined(__Fuchsia__) && !defined(PAGE_SIZE)
#define PAGE_SIZE 4096
#endif
#if defined(__Fuchsia__) && !defined(PAGESIZE)
#define PAGESIZE PAGE_SIZE
#endif
