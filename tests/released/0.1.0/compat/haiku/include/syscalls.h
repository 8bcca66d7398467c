/* Where Haiku programs look for the calls that reserve and unreserve an address range. */
#include <kernel/OS.h>
