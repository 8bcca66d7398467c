/*
 * Undoes what a web page or an editor does to a tracer's punctuation: HTML's names for <, >, & and
 * the double quote, and the one-character ellipsis.
 */
#ifndef TRACE_IO_WEB_TEXT_H
#define TRACE_IO_WEB_TEXT_H

#include <stddef.h>

/*
 * Restores the next piece of the text, which is text[start, end), and returns its new end. A name
 * may begin in the piece before.
 */
size_t web_text_restore(char *text, size_t start, size_t end);

#endif
