/*
 * The file that VMSIM_TRACE names.
 *
 * Its lines arrive under the machine's lock, often inside a fault. So each goes straight to the
 * kernel, which also leaves a complete trace behind if the program crashes.
 */
#include "base/descriptor.h"
#include "compat/runtime/runtime.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

static int trace_file = -1;

/* The errno of the write that ended the trace, or 0. */
static int write_error;

/* The program may be interrupted at any instruction, so its errno is left as it was. */
static bool write_lines(void *context, const char *text, size_t size)
{
    static const char complaint[] = "vmsim: VMSIM_TRACE: cannot write; the trace ends here\n";
    (void)context;
    const int saved_errno = errno;
    if (trace_file >= 0 && syscall(SYS_write, trace_file, text, size) != (long)size) {
        write_error = errno;
        syscall(SYS_write, STDERR_FILENO, complaint, sizeof complaint - 1);
        stop_recording();
    }
    errno = saved_errno;
    return trace_file >= 0;
}

bool start_recording(vmsim_machine_t *machine, const char *path)
{
    trace_file = descriptor_raise(open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
    if (trace_file < 0) {
        return false;
    }
    const bool started = trace_machine(machine, write_lines);
    errno = started ? errno : write_error;
    return started;
}

void stop_recording(void)
{
    if (trace_file >= 0) {
        syscall(SYS_close, trace_file);
    }
    trace_file = -1;
}
