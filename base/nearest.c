#include "base/nearest.h"

#include "base/arith.h"

#include <string.h>

enum { LONGEST_NAME = 32 };

/* Compares without regard to case. */
static bool same_letter(char a, char b)
{
    return (a | 0x20) == (b | 0x20);
}

/* Counts the insertions, deletions, changes and swaps of neighbours that turn `a` into `b`. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t cost[LONGEST_NAME + 1][LONGEST_NAME + 1];
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            cost[i][j] = i + j;
            if (i > 0 && j > 0) {
                const bool differ = !same_letter(a[i - 1], b[j - 1]);
                cost[i][j] = min_u64(min_u64(cost[i - 1][j], cost[i][j - 1]) + 1,
                                     cost[i - 1][j - 1] + differ);
            }
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1])) {
                cost[i][j] = min_u64(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[a_length][b_length];
}

void nearest_offer(struct nearest *nearest, const char *name)
{
    const size_t length = strlen(name);
    if (length > LONGEST_NAME || nearest->length > LONGEST_NAME) {
        return;
    }
    const size_t distance = edit_distance(nearest->word, nearest->length, name, length);
    const bool is_substring =
        nearest->length >= 3 && memmem(name, length, nearest->word, nearest->length);
    if ((distance <= (length + 2) / 3 || is_substring) &&
        (!nearest->name || distance < nearest->distance)) {
        nearest->name = name;
        nearest->distance = distance;
    }
}
