/* macOS reports a forbidden access as SIGBUS, and only a missing mapping as SIGSEGV. */
#ifndef COMPAT_MACH_BUS_ERROR_H
#define COMPAT_MACH_BUS_ERROR_H

/* From now on, a forbidden access to Mach memory raises the dialect's signal. */
void watch_protection_faults(void);

#endif
