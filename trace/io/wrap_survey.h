/*
 * Finds whether a file's lines were wrapped, and how. A break is a line of the format followed by a
 * piece that starts none. Other text between the lines makes breaks too, so they count only where
 * the line is unfinished, or where the widest lines have them and the others do not.
 */
#ifndef TRACE_IO_WRAP_SURVEY_H
#define TRACE_IO_WRAP_SURVEY_H

#include "trace/io/line_layout.h"

/* Completes a layout whose format and prefix are known. The span starts at a line of data. */
void wrap_survey(struct line_layout *layout, struct text_span span);

#endif
