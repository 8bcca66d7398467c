/*
 * Stands between the libraries and the host's allocators, to count their requests or refuse them.
 */
#ifndef TESTS_FAILURE_HOST_H
#define TESTS_FAILURE_HOST_H

#include <stdint.h>

/* These work as the pool's fields of the same names do. */
extern uint64_t host_fail_countdown;
extern uint64_t host_next_countdown;

/* The blocks, mappings and file descriptors that are held now. */
uint64_t host_resources(void);

#endif
