/*
 * VMSIM_TRACE: writes what the default machine does as a text trace.
 *
 * The watcher runs under the machine's lock, often inside a fault. So each line is made on the
 * stack and written at once, which also leaves a whole trace behind if the program crashes.
 */
#include "base/arith.h"
#include "base/descriptor.h"
#include "compat/runtime/runtime.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

static int trace_file = -1;
static vmsim_koid_t current_task;

__attribute__((format(printf, 1, 2))) static void put(const char *format, ...)
{
    static const char complaint[] = "vmsim: VMSIM_TRACE: cannot write; the trace ends here\n";
    char line[160];
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    if (trace_file >= 0 && syscall(SYS_write, trace_file, line, (size_t)length) != length) {
        syscall(SYS_write, STDERR_FILENO, complaint, sizeof complaint - 1);
        stop_recording();
    }
}

#define RANGE " 0x%" PRIx64 " %" PRIu64

static const char *prot_text(vmsim_prot_t prot)
{
    static const char *const texts[] = {"---", "r", "w", "rw", "x", "rx", "wx", "rwx"};
    return texts[prot & VMSIM_PROT_ALL];
}

/* A child region is a reservation, and what goes on inside it is fixed to that. */
static void put_map(const vmsim_event_t *event)
{
    put("map" RANGE " prot=%s align=%" PRIu64 " apart=%" PRIu32 " untrimmed%s%s\n",
        event->range.start, range_size(event->range), prot_text(event->prot), event->align,
        event->tag & INT32_MAX, event->has_object ? " shared" : "",
        event->specific || event->nested ? " fixed" : "");
}

static void watch(void *context, const vmsim_event_t *event)
{
    (void)context;
    const int saved_errno = errno;
    if (event->process != current_task) {
        current_task = event->process;
        put("task %" PRIu64 "\n", current_task & INT32_MAX);
    }
    if (event->kind == VMSIM_EVENT_START || event->kind == VMSIM_EVENT_END) {
        put(event->kind == VMSIM_EVENT_START ? "exec\n" : "exit\n");
    } else if (event->kind == VMSIM_EVENT_MAP ||
               (event->kind == VMSIM_EVENT_UNMAP && event->nested)) {
        put_map(event);
    } else if (event->kind == VMSIM_EVENT_UNMAP) {
        put("unmap" RANGE "\n", event->range.start, range_size(event->range));
    } else {
        put("%s" RANGE " %s\n", event->kind == VMSIM_EVENT_FAULT ? "touch" : "protect",
            event->range.start, range_size(event->range), prot_text(event->prot));
    }
    errno = saved_errno;
}

bool start_recording(vmsim_machine_t *machine, const char *path)
{
    trace_file = descriptor_raise(open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
    put("vmsim-trace 1\n");
    return trace_file >= 0 && vmsim_machine_watch(machine, watch, NULL) == VMSIM_OK;
}

void stop_recording(void)
{
    if (trace_file >= 0) {
        syscall(SYS_close, trace_file);
    }
    trace_file = -1;
}
