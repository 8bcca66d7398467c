#include "sim/report/html/html.h"
bool html_report(FILE *out, const struct results *results, const char *command)
{
    (void)out, (void)results, (void)command;
    return false;
}
