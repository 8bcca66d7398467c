/*
 * One lock around all of an interface's calls, which a host fork leaves free. An interface that
 * needs one links interface_lock.c into its own library, and so shares the lock with no other.
 */
#ifndef COMPAT_RUNTIME_INTERFACE_LOCK_H
#define COMPAT_RUNTIME_INTERFACE_LOCK_H

/* The first call starts the default machine. */
void interface_lock(void);
void interface_unlock(void);

#endif
