/* What is printed while a run goes on: --placements, --samples and --maps. */
#ifndef CLI_REPORT_LISTINGS_H
#define CLI_REPORT_LISTINGS_H

#include <stdio.h>
#include <vmsim/lab.h>

/* Writes the CSV heading, and has the sweep add a row for each placement. */
void list_placements(vmsim_sweep_t *sweep, FILE *out);
void list_samples(vmsim_sweep_t *sweep, FILE *out);

/* Has the sweep print each final address space in the manner of /proc/PID/maps. */
void list_maps(vmsim_sweep_t *sweep, FILE *out);

#endif
