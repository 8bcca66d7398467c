#include "live/launch.h"

#include "live/syscalls.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/personality.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* With no tracer the filter makes every memory call fail, so the tasks must not outlive us. */
static const unsigned long trace_options =
    PTRACE_O_EXITKILL | PTRACE_O_TRACESYSGOOD | PTRACE_O_TRACESECCOMP | PTRACE_O_TRACECLONE |
    PTRACE_O_TRACEFORK | PTRACE_O_TRACEVFORK | PTRACE_O_TRACEEXEC | PTRACE_O_TRACEEXIT;

static const int ending_signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
static struct sigaction original_actions[COUNT_OF(ending_signals)];
static volatile sig_atomic_t signal_target;
static volatile sig_atomic_t interrupted;

/*
 * A signal that a terminal sends goes to the whole process group, so the child has it already. A
 * hang-up may reach only the session's leader, and so is always forwarded.
 */
static void forward_signal(int number, siginfo_t *origin, void *context)
{
    (void)context;
    const int saved = errno;
    interrupted = 1;
    if (origin->si_code != SI_KERNEL || number == SIGHUP) {
        kill(signal_target, number);
    }
    errno = saved;
}

static void forward_signals_to(pid_t child)
{
    const struct sigaction action = {.sa_sigaction = forward_signal,
                                     .sa_flags = SA_SIGINFO | SA_RESTART};
    signal_target = child;
    for (size_t i = 0; i < COUNT_OF(ending_signals); i++) {
        sigaction(ending_signals[i], &action, &original_actions[i]);
    }
}

void launch_forget_child(void)
{
    for (size_t i = 0; i < COUNT_OF(ending_signals); i++) {
        sigaction(ending_signals[i], &original_actions[i], NULL);
    }
}

bool launch_was_interrupted(void)
{
    return interrupted != 0;
}

/* RLIMIT_AS becomes a hard limit, as under `ulimit -v`. A program may raise that on its stack. */
static bool set_limit(__rlimit_resource_t resource, uint64_t bytes)
{
    struct rlimit limits;
    if (bytes == 0 || getrlimit(resource, &limits) != 0) {
        return bytes == 0;
    }
    limits.rlim_cur = bytes == UINT64_MAX ? RLIM_INFINITY : bytes;
    limits.rlim_max = resource == RLIMIT_AS ? limits.rlim_cur : limits.rlim_max;
    return setrlimit(resource, &limits) == 0;
}

static bool set_limits_and_layout(const struct launch_options *options)
{
    const uint32_t added = (options->legacy_layout ? ADDR_COMPAT_LAYOUT : 0) |
                           (options->unrandomised ? ADDR_NO_RANDOMIZE : 0);
    return (added == 0 || personality((uint32_t)personality(UINT32_MAX) | added) != -1) &&
           set_limit(RLIMIT_STACK, options->stack_limit) &&
           set_limit(RLIMIT_AS, options->address_limit);
}

/* Returns a descriptor for vmsim's own messages, which exec closes. */
static int silence_streams(void)
{
    const int messages = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    const int nothing = open("/dev/null", O_RDWR);
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++) {
        dup2(nothing, stream);
    }
    if (nothing > STDERR_FILENO) {
        close(nothing);
    }
    return messages;
}

/* The child waits on the pipe `gate`, which the parent closes once it is tracing. */
static _Noreturn void run_child(char *const *command, const struct launch_options *options,
                                const int gate[2])
{
    char nothing;
    close(gate[1]);
    while (read(gate[0], &nothing, 1) < 0 && errno == EINTR) {
    }
    const int messages = options->silent ? silence_streams() : STDERR_FILENO;
    const char *step = "set the limits of";
    if (set_limits_and_layout(options)) {
        step = "filter the system calls of";
        if (syscalls_install_filter()) {
            step = "run";
            execvp(command[0], command);
        }
    }
    dprintf(messages, "vmsim: cannot %s %s: %s\n", step, command[0], strerror(errno));
    _exit(STATUS_CANNOT_RUN);
}

static bool seize_or_kill(pid_t child)
{
    if (ptrace(PTRACE_SEIZE, child, NULL, trace_options) == 0) {
        forward_signals_to(child);
        return true;
    }
    const int error = errno;
    kill(child, SIGKILL);
    waitpid(child, NULL, 0);
    errno = error;
    return false;
}

pid_t launch_traced(char *const *command, const struct launch_options *options)
{
    int gate[2];
    if (pipe2(gate, O_CLOEXEC) != 0) {
        return -1;
    }
    const pid_t child = fork();
    if (child == 0) {
        run_child(command, options, gate);
    }
    const bool traced = child > 0 && seize_or_kill(child);
    close(gate[0]);
    close(gate[1]);
    return traced ? child : -1;
}
