#include "tests/support/shell.h"

#include "tests/support/harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>

char output[1 << 20];

int shell_after(const char *set_up, const char *script)
{
    char *command;
    EXPECT(asprintf(&command,
                    "here=$(mktemp -d) && cd \"$here\" || exit 99; trap 'rm -r \"$here\"' EXIT\n"
                    "set -u; vmsim() { \"$VMSIM\" \"$@\"; }\n%s\n%s",
                    set_up, script) > 0);
    FILE *pipe = popen(command, "r");
    output[fread(output, 1, sizeof output - 1, pipe)] = '\0';
    free(command);
    const int status = pclose(pipe);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}
