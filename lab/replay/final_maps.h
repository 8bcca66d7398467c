/* Prints an address space in the manner of /proc/PID/maps. */
#ifndef SIM_REPLAY_LISTING_H
#define SIM_REPLAY_LISTING_H

#include "vmar/space.h"

#include <stdio.h>

/* How the name of a replay's object starts if writes to it are shared. */
#define SHARED_PREFIX "[shared"

/* A comment for the root region, then one line for each mapping. Objects go by their koids. */
void print_maps(FILE *out, const struct space *space);

#endif
