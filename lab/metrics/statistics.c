#include "lab/metrics/statistics.h"

#include "base/arith.h"

#include <math.h>
#include <stdlib.h>

/* The normal distribution's 97.5th percentile. */
#define Z 1.959964

/* With fewer collisions than this, the interval would be wider than three bits. */
enum { LEAST_COLLISIONS = 5 };

/* Welford's method. */
void mean_add(struct running_mean *mean, double value)
{
    const double distance = value - mean->mean;
    mean->count++;
    mean->mean += distance / mean->count;
    mean->squares += distance * (value - mean->mean);
}

/* Student's 97.5th percentile, from a series in 1/n. That is poor below 10, so those are listed. */
static double student_t(double degrees)
{
    static const double first[] = {12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262};
    return degrees < 10
               ? first[(size_t)degrees - 1]
               : Z + 2.3723 / degrees + 2.8225 / (degrees * degrees) + 2.556 / pow(degrees, 3);
}

double mean_margin(const struct running_mean *mean)
{
    return mean->count < 2
               ? 0
               : student_t(mean->count - 1) * sqrt(mean->squares / (mean->count - 1) / mean->count);
}

/* A limit on a Poisson mean, by the Wilson-Hilferty approximation. */
static double poisson_limit(double count, double z)
{
    return count * pow(1 - 1 / (9 * count) + z / (3 * sqrt(count)), 3);
}

static double bits_of(double collisions, double pairs)
{
    return collisions < pairs ? log2(pairs / collisions) : 0;
}

/*
 * Rare collisions are a Poisson count. Common ones vary more than that if some values are likelier
 * than others, and the number of equal triples says by how much.
 */
vmsim_bits_t entropy_estimate(uint64_t *samples, size_t count)
{
    qsort(samples, count, sizeof *samples, compare_u64);
    uint64_t collisions = 0;
    double triples = 0;
    for (size_t i = 1, equal = 0; i < count; i++) {
        equal = samples[i] == samples[i - 1] ? equal + 1 : 0;
        collisions += equal;
        triples += (double)equal * ((double)equal - 1) / 2;
    }
    const double n = (double)count;
    const double pairs = n * (n - 1) / 2;
    const double seen = (double)collisions;
    if (collisions < LEAST_COLLISIONS) {
        const double low = bits_of(poisson_limit(seen + 1, Z), pairs);
        return (vmsim_bits_t){low, low, INFINITY, collisions, true};
    }
    const double chance = seen / pairs;
    const double excess = 6 * triples - n * (n - 1) * (n - 2) * chance * chance;
    const double scale = 1 + fmax(excess, 0) / seen;
    return (vmsim_bits_t){
        .bits = bits_of(seen, pairs),
        .low = bits_of(scale * poisson_limit(seen / scale + 1, Z), pairs),
        .high = bits_of(scale * poisson_limit(seen / scale, -Z), pairs),
        .collisions = collisions,
    };
}
