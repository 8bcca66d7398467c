/* What POSIX's memory calls do to areas and reserved ranges. */
#ifndef COMPAT_HAIKU_POSIX_H
#define COMPAT_HAIKU_POSIX_H

/* Has the runtime offer those calls from now on. Call it before mapping anything. */
void follow_posix_calls(void);

#endif
