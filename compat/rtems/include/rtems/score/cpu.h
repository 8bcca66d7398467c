/* The alignments of RTEMS's x86-64 port. */
#ifndef VMSIM_RTEMS_SCORE_CPU_H
#define VMSIM_RTEMS_SCORE_CPU_H

#define RTEMS_ALIGNED(alignment) __attribute__((__aligned__(alignment)))

#define CPU_SIZEOF_POINTER 8
#define CPU_ALIGNMENT 16
#define CPU_HEAP_ALIGNMENT CPU_ALIGNMENT
#define CPU_CACHE_LINE_BYTES 64

/* An attribute for a variable or a type, such as a region's area. */
#define CPU_STRUCTURE_ALIGNMENT RTEMS_ALIGNED(CPU_CACHE_LINE_BYTES)

#endif
