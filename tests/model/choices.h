/* The choices that steer a call sequence: from a seed, or from the bytes of a fuzzer's input. */
#ifndef TESTS_MODEL_CHOICES_H
#define TESTS_MODEL_CHOICES_H

#include "base/rng.h"

void choose_from_seed(uint64_t seed);

/* The bytes are not copied. Once they run out, every choice is 0. */
void choose_from_bytes(const uint8_t *bytes, size_t size);
bool choices_remain(void);

/* A number below `bound`, or 0. */
uint64_t choose(uint64_t bound);

/* True once in `odds` times, and never once the bytes have run out. */
bool rarely(uint64_t odds);

/* Usually `value`. Otherwise a number that is next to it, or to a limit of 64-bit arithmetic. */
uint64_t or_wild(uint64_t value);

enum { LONGEST_TRANSFER = 6000 };

uint64_t choose_transfer_size(void);

/* LONGEST_TRANSFER bytes with no pattern, so that a copy from the wrong place shows. */
const uint8_t *choose_data(void);

#endif
