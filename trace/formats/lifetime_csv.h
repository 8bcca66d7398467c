/* Takes apart the heading and the rows of minimalloc's CSV, as it or a spreadsheet saves them. */
#ifndef TRACE_FORMATS_LIFETIME_CSV_H
#define TRACE_FORMATS_LIFETIME_CSV_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum csv_column {
    COLUMN_ID,
    COLUMN_LOWER,
    COLUMN_UPPER,
    COLUMN_SIZE,
    COLUMN_ALIGNMENT,
    COLUMN_COUNT
};

struct csv_heading {
    char separator;
    size_t fields;
    size_t position[COLUMN_COUNT]; /* counting from 1, or 0 for a column that is not there */
    bool upper_is_live;            /* the column is named "end", and gives the last moment */
    bool repeats_column;
    bool has_other_columns;
};

/* A buffer, which lives for the times [lower, upper). */
struct csv_row {
    int64_t lower;
    int64_t upper;
    uint64_t size;
    uint64_t alignment;
};

/* Returns whether the line names the lower, upper and size columns. */
bool csv_read_heading(const char *text, struct csv_heading *heading);

/* Returns null, or what is wrong with the row. */
const char *csv_read_row(const char *text, const struct csv_heading *heading, struct csv_row *row);

#endif
