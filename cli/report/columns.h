/* The columns that a comparison can have, and the choice of them that --columns makes. */
#ifndef CLI_REPORT_COLUMNS_H
#define CLI_REPORT_COLUMNS_H

#include <vmsim/lab.h>

enum better { BETTER_NEITHER, BETTER_LOWER, BETTER_HIGHER };

/* When a column is in a table. */
enum presence { ON_REQUEST, IF_NONZERO, IF_KNOWN, ALWAYS };

/* What a column counts, which decides how it is written and how inputs are joined in a summary. */
enum column_kind {
    COLUMN_AMOUNT,   /* joined as the geometric mean of its ratios to the baseline */
    COLUMN_FAILURES, /* joined as a total */
    COLUMN_LEVEL,    /* bits or a share, joined as a mean */
};

/* Two figures that are closer than this cannot be ranked. docs/compare.md gives the sources. */
struct model_error {
    double share;          /* of the smaller figure */
    double estimate_share; /* the same if either is an estimate, where that is more */
    double least;          /* in the metric's unit, and added to the share */
};

struct column {
    const char *heading; /* with hyphens for its spaces, this is also its name in --columns */
    const char *metric;
    const char *fallback; /* the metric for an input that lacks the first, or null */
    const char *meaning;  /* null if the metric's own will do */
    enum better better;
    enum presence presence;
    enum column_kind kind;
    bool is_multiple; /* the metric is a ratio that is written as 1.25x */
    struct model_error error;
};

enum { MAX_COLUMNS = 128 };

struct column_list {
    struct column of[MAX_COLUMNS];
    size_t count;
};

/* The columns that the conclusions speak of, whether or not they are shown. */
extern const struct column *const failed_column;
extern const struct column *const refused_column;
extern const struct column *const page_tables_column;
extern const struct column *const space_column;
extern const struct column *const bits_column;

/* A name in --columns that is neither a column nor a metric. */
struct unknown_column {
    const char *name; /* within the text, and so not terminated */
    int length;
    const char *nearest; /* may be null */
};

/*
 * Reads names that commas part. With a "+" before the first, they follow the default columns. A
 * null text gives those alone. Returns false, and fills `unknown`, at a name that it does not know.
 */
bool columns_parse(const char *text, struct column_list *list, struct unknown_column *unknown);

/* The column's index in the list, or the list's count if it is not there. */
size_t columns_find(const struct column_list *list, const struct column *column);

/* Appends the column, or replaces the one with its heading. */
void columns_add(struct column_list *list, const struct column *column);

const char *column_meaning(const struct column *column);

#endif
