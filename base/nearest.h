/* Finds the name that a mistyped word was most likely meant to be. */
#ifndef BASE_NEAREST_H
#define BASE_NEAREST_H

#include <stddef.h>

/* Start with only the word and its length set, and offer each name in turn. */
struct nearest {
    const char *word;
    size_t length;
    const char *name; /* null while none is close enough */
    size_t distance;
};

/* Keeps `name` if it resembles the word, and more closely than any name offered before. */
void nearest_offer(struct nearest *nearest, const char *name);

#endif
