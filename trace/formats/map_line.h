/*
 * Reads one mapping of a memory map, as any of these prints it:
 *
 *     /proc/PID/maps   00400000-00402000 r-xp 00000000 08:01 17 /bin/app
 *     pmap, -x and -d  0000000000400000 8K r-x-- app
 *     pmap -X          00400000 r-xp 00000000 08:01 17 8 ...
 *     gdb              0x400000 0x402000 0x2000 0x0 r-xp /bin/app
 *     a tombstone      00000000'00400000-00000000'00401fff r-x 0 2000 /bin/app
 *     a sanitizer      0x000000400000-0x000000402000 /bin/app
 */
#ifndef TRACE_FORMATS_MAP_LINE_H
#define TRACE_FORMATS_MAP_LINE_H

#include "trace/events/event.h"

struct map_line {
    vmsim_range_t range;
    struct content content;
    bool lacks_protection; /* the line shows none, so content.prot is a guess */
    const char *problem;   /* what is wrong with it, or null */
    const char *rest;      /* the text after the fields that were read */
};

/* Returns whether the text starts as a mapping does, though that may then have a problem. */
bool map_line_read(const char *text, struct map_line *line);

/* Finds the first sound mapping that starts a word of the text, and is not in a quoted string. */
bool map_line_find(const char *text, struct map_line *line);

#endif
