/*
 * The formats that people may try and that vmsim does not read. Each function returns an error
 * message that names the format and says what to do instead, or null if it does not know the line.
 */
#ifndef TRACE_FORMATS_UNREAD_FORMATS_H
#define TRACE_FORMATS_UNREAD_FORMATS_H

/* Judges a binary file by its first line. */
const char *unread_binary_format(const char *first_line);

/* Judges by a line that no other format has. */
const char *unread_text_format(const char *line);

/* Judges by a line that a program might also print into a log. */
const char *likely_unread_text_format(const char *line);

#endif
