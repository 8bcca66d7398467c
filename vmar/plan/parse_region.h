/* Reads the lines of a plan that describe its tree. Each starts after the line's first word. */
#ifndef VMAR_PLAN_PARSE_REGION_H
#define VMAR_PLAN_PARSE_REGION_H

#include "vmar/plan/parser.h"

/* These fill in what `line` says of the policy. */
bool parse_root(struct plan_parser *parser, vmsim_plan_line_t *line);
bool parse_region(struct plan_parser *parser, vmsim_plan_line_t *line);

#endif
