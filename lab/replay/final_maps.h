/* Prints an address space in the manner of /proc/PID/maps. */
#ifndef LAB_REPLAY_FINAL_MAPS_H
#define LAB_REPLAY_FINAL_MAPS_H

#include "vmar/space.h"

#include <stdio.h>

/* How the name of a replay's object starts if writes to it are shared. */
#define SHARED_PREFIX "[shared"

/* A comment for the root region, then one line for each mapping. Objects go by their koids. */
void print_maps(FILE *out, const struct space *space);

#endif
