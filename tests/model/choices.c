#include "tests/model/choices.h"

static struct source {
    bool seeded;
    struct rng rng;
    const uint8_t *bytes;
    size_t left;
} source;

void choose_from_seed(uint64_t seed)
{
    source = (struct source){.seeded = true, .rng = {seed}};
}

void choose_from_bytes(const uint8_t *bytes, size_t size)
{
    source = (struct source){.bytes = bytes, .left = size};
}

bool choices_remain(void)
{
    return source.seeded || source.left > 0;
}

/* A choice takes whole bytes, so that changing one byte of an input changes one choice. */
uint64_t choose(uint64_t bound)
{
    if (source.seeded || bound <= 1) {
        return rng_below(&source.rng, bound);
    }
    uint64_t value = 0;
    for (uint64_t rest = bound - 1; rest > 0 && source.left > 0; rest >>= 8, source.left--) {
        value = value << 8 | *source.bytes++;
    }
    return value % bound;
}

bool rarely(uint64_t odds)
{
    return choose(odds) == odds - 1;
}

uint64_t or_wild(uint64_t value)
{
    if (!rarely(48)) {
        return value;
    }
    const uint64_t wild[] = {0,           value + 1,    value - 1,     0 - value,
                             bit_u64(63), 0 - 16 * KIB, 0 - 128 * KIB, UINT64_MAX};
    return wild[choose(COUNT_OF(wild))];
}

uint64_t choose_transfer_size(void)
{
    return 1 + choose(rarely(2) ? LONGEST_TRANSFER : 24);
}

const uint8_t *choose_data(void)
{
    enum { STARTS = 256 };
    static uint8_t noise[STARTS + LONGEST_TRANSFER];
    static size_t filled;
    for (; filled < sizeof noise; filled++) {
        noise[filled] = (uint8_t)rng_at(1, filled);
    }
    return noise + choose(STARTS);
}
