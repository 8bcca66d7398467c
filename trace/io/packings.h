/* The ways in which a file may be packed: how each is recognised, and how libarchive reads it. */
#ifndef TRACE_IO_PACKINGS_H
#define TRACE_IO_PACKINGS_H

#include <archive.h>
#include <stdbool.h>
#include <stdint.h>

/* So many of a file's first bytes tell its packing. */
enum { PACKING_SIGN_BYTES = 512 };

struct packing {
    const char *magic;
    size_t magic_offset;
    int filter;                          /* of a compression: libarchive's code for it */
    int (*add_format)(struct archive *); /* of an archive: makes libarchive read it */
    const char *refusal;                 /* of one that is not read: what to tell the user */
};

/* Returns null if the bytes do not start a packed file. */
const struct packing *packing_of(const uint8_t *start, size_t size);

/* Makes the archive read this packing and no other. Returns false if it cannot. */
bool packing_prepare(const struct packing *packing, struct archive *archive);

/* Says why libarchive failed. `input_ended` tells that it had asked for more than there was. */
const char *packing_problem(const struct packing *packing, struct archive *archive,
                            bool input_ended);

#define PACKING_DAMAGED "the compressed data is damaged"

#endif
