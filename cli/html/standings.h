/* Standings as the page reads them. Their cells and sentences are those of the terminal's tables.
 */
#ifndef CLI_HTML_STANDINGS_H
#define CLI_HTML_STANDINGS_H

#include "base/json_builder.h"
#include "cli/report/standings.h"

/* Fills `object` with those of one input, or of ALL_INPUTS. */
void put_standings(struct json_builder *builder, json_object *object,
                   const vmsim_results_t *results, size_t input,
                   const struct comparison_options *options);

#endif
