/* Reads a plan's `place` line, from after its first word. */
#ifndef VMAR_PLAN_PARSE_RULE_H
#define VMAR_PLAN_PARSE_RULE_H

#include "vmar/plan/parser.h"

bool parse_rule(struct plan_parser *parser);

#endif
