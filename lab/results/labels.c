#include "lab/results/labels.h"

#include "vmcore/arch.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { ADDRESS_SIZE = 24 };

/* Null if none of the input's runs has any. */
static const vmsim_conditions_t *conditions_of(const vmsim_results_t *results, size_t input)
{
    const vmsim_run_t *runs = results_row(results, input, 0);
    const vmsim_conditions_t *conditions = NULL;
    for (size_t i = 0; !conditions && i < results->policies * results->seeds; i++) {
        conditions = vmsim_run_conditions(&runs[i]);
    }
    return conditions;
}

static bool has_several_targets(const vmsim_results_t *results)
{
    const vmsim_conditions_t *first = NULL;
    for (size_t input = 0; input < results->inputs; input++) {
        const vmsim_conditions_t *other = conditions_of(results, input);
        first = first ? first : other;
        if (other &&
            (strcmp(first->arch, other->arch) != 0 || first->range.start != other->range.start ||
             first->range.end != other->range.end)) {
            return true;
        }
    }
    return false;
}

/* As one would type it: "3G" if it is a round number, and otherwise in hexadecimal. */
static const char *spell_address(uint64_t address, char text[ADDRESS_SIZE])
{
    static const char units[] = "KMGT";
    uint32_t powers = 0;
    while (powers < strlen(units) && is_aligned(address, KIB << (10 * powers))) {
        powers++;
    }
    if (powers > 0 && address >> (10 * powers) < MIB) {
        snprintf(text, ADDRESS_SIZE, "%" PRIu64 "%c", address >> (10 * powers), units[powers - 1]);
    } else {
        snprintf(text, ADDRESS_SIZE, "0x%" PRIx64, address);
    }
    return text;
}

/* Null if memory is short. */
static char *make_label(const char *name, const vmsim_conditions_t *conditions)
{
    const struct arch *arch = arch_find(conditions->arch);
    char range[2 * ADDRESS_SIZE + sizeof " in -"] = "";
    if (!arch || !range_contains(conditions->range, arch_user_range(arch))) {
        char low[ADDRESS_SIZE];
        char high[ADDRESS_SIZE];
        snprintf(range, sizeof range, " in %s-%s", spell_address(conditions->range.start, low),
                 spell_address(conditions->range.end, high));
    }
    char *label;
    return asprintf(&label, "%s on %s%s", name, conditions->arch, range) < 0 ? NULL : label;
}

bool results_label_inputs(vmsim_results_t *results)
{
    const bool needed = has_several_targets(results);
    for (size_t input = 0; needed && input < results->inputs; input++) {
        const vmsim_conditions_t *conditions = conditions_of(results, input);
        char **label = &results->input_details[input].label;
        if (conditions) {
            *label = make_label(vmsim_run_label(results_row(results, input, 0)), conditions);
            if (!*label) {
                return false;
            }
        }
    }
    return true;
}
