/* Reads the lines of a text trace that are about regions and VM objects, and their options. */
#ifndef TRACE_TEXT_REGION_LINES_H
#define TRACE_TEXT_REGION_LINES_H

#include "trace/text/parser.h"

/* What the options of a `map` or `region` line say besides what the call holds. */
struct region_options {
    struct binding *parent; /* null for the root */
    const char *first;      /* the first option that says where in the parent, or null */
    const char *offset;     /* the `at` or `below` option, or null */
};

/* Each reads the rest of its line into the parser's call. */
void read_root(struct parser *parser);
void read_region(struct parser *parser);
void read_destroy(struct parser *parser);
void read_object_step(struct parser *parser, enum object_step step);

/* Returns false if the word is none of the options that regions and objects add to `map`. */
bool take_engine_option(struct parser *parser, const char *word, struct region_options *options);

/* Follows the last option of a `map`. It makes the call a CALL_MAP_IN if it has to be one. */
void finish_engine_options(struct parser *parser, const struct region_options *options);

/* Whether a line, which has no indent, could be a trace's first with a region or an object. */
bool line_opens_regions(const char *line);

#endif
