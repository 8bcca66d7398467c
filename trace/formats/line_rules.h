/* Tells the repair of lines what each format's lines look like. */
#ifndef TRACE_FORMATS_LINE_RULES_H
#define TRACE_FORMATS_LINE_RULES_H

#include "trace/io/line_format.h"

format_finder find_line_format;

#endif
