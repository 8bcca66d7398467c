/* Reading a file that --format json wrote, however it has been saved since. */
#ifndef LAB_RESULTS_RESULT_FILE_H
#define LAB_RESULTS_RESULT_FILE_H

#include <json.h>

/*
 * Returns the problem, or null if the document has a known schema and a list of runs. The caller
 * owns `*document`, which may be null, either way.
 */
const char *result_file_read(const char *path, json_object **document);

#endif
