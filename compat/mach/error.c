/* mach_error_string and mach_error. Programs print and compare the texts, so they are macOS's. */
#include "base/arith.h"

#include <mach/mach_error.h>
#include <mach/message.h>
#include <stdio.h>

enum { TEXT_SIZE = 48 };

/* Not const, because Mach's signature returns a plain pointer. */
static struct {
    kern_return_t status;
    char text[TEXT_SIZE];
} texts[] = {
    {KERN_SUCCESS, "(os/kern) successful"},
    {KERN_INVALID_ADDRESS, "(os/kern) invalid address"},
    {KERN_PROTECTION_FAILURE, "(os/kern) protection failure"},
    {KERN_NO_SPACE, "(os/kern) no space available"},
    {KERN_INVALID_ARGUMENT, "(os/kern) invalid argument"},
    {KERN_FAILURE, "(os/kern) failure"},
    {KERN_RESOURCE_SHORTAGE, "(os/kern) resource shortage"},
    {KERN_NOT_RECEIVER, "(os/kern) not receiver"},
    {KERN_NO_ACCESS, "(os/kern) no access"},
    {KERN_MEMORY_FAILURE, "(os/kern) memory failure"},
    {KERN_MEMORY_ERROR, "(os/kern) memory error"},
    {KERN_ALREADY_IN_SET, "(os/kern) already in set"},
    {KERN_NOT_IN_SET, "(os/kern) not in set"},
    {KERN_NAME_EXISTS, "(os/kern) name exists"},
    {KERN_ABORTED, "(os/kern) aborted"},
    {KERN_INVALID_NAME, "(os/kern) invalid name"},
    {KERN_INVALID_TASK, "(os/kern) invalid task"},
    {KERN_INVALID_RIGHT, "(os/kern) invalid right"},
    {KERN_INVALID_VALUE, "(os/kern) invalid value"},
    {KERN_UREFS_OVERFLOW, "(os/kern) urefs overflow"},
    {KERN_INVALID_CAPABILITY, "(os/kern) invalid capability"},
    {KERN_RIGHT_EXISTS, "(os/kern) right exists"},
    {KERN_INVALID_HOST, "(os/kern) invalid host"},
    {KERN_MEMORY_PRESENT, "(os/kern) memory present"},
    {KERN_MEMORY_DATA_MOVED, "(os/kern) memory data moved"},
    {KERN_MEMORY_RESTART_COPY, "(os/kern) memory restart copy"},
    {KERN_INVALID_PROCESSOR_SET, "(os/kern) invalid processor set"},
    {KERN_POLICY_LIMIT, "(os/kern) policy limit"},
    {KERN_INVALID_POLICY, "(os/kern) invalid policy"},
    {KERN_INVALID_OBJECT, "(os/kern) invalid object"},
    {KERN_ALREADY_WAITING, "(os/kern) already waiting"},
    {KERN_DEFAULT_SET, "(os/kern) default set"},
    {KERN_EXCEPTION_PROTECTED, "(os/kern) exception protected"},
    {KERN_INVALID_LEDGER, "(os/kern) invalid ledger"},
    {KERN_INVALID_MEMORY_CONTROL, "(os/kern) invalid memory control"},
    {KERN_INVALID_SECURITY, "(os/kern) invalid security"},
    {KERN_NOT_DEPRESSED, "(os/kern) not depressed"},
    {KERN_TERMINATED, "(os/kern) object terminated"},
    {KERN_LOCK_SET_DESTROYED, "(os/kern) lock set destroyed"},
    {KERN_LOCK_UNSTABLE, "(os/kern) lock unstable"},
    {KERN_LOCK_OWNED, "(os/kern) lock owned by another"},
    {KERN_LOCK_OWNED_SELF, "(os/kern) lock owned by self"},
    {KERN_SEMAPHORE_DESTROYED, "(os/kern) semaphore destroyed"},
    {KERN_RPC_SERVER_TERMINATED, "(os/kern) RPC terminated"},
    {KERN_RPC_TERMINATE_ORPHAN, "(os/kern) terminate orphan"},
    {KERN_RPC_CONTINUE_ORPHAN, "(os/kern) let orphan continue"},
    {KERN_NOT_SUPPORTED, "(os/kern) service not supported"},
    {KERN_NODE_DOWN, "(os/kern) remote node down"},
    {KERN_NOT_WAITING, "(os/kern) thread not waiting"},
    {KERN_OPERATION_TIMED_OUT, "(os/kern) operation timed out"},
    {KERN_CODESIGN_ERROR, "(os/kern) code signing error"},
    {KERN_POLICY_STATIC, "(os/kern) policy is static"},
    {KERN_INSUFFICIENT_BUFFER_SIZE, "(os/kern) insufficient input buffer size"},
    {KERN_DENIED, "(os/kern) denied by security policy"},
    {KERN_MISSING_KC, "(os/kern) missing kernel collection"},
    {KERN_INVALID_KC, "(os/kern) invalid kernel collection"},
    {KERN_NOT_FOUND, "(os/kern) result not found"},
    {MACH_SEND_INVALID_DEST, "(ipc/send) invalid destination port"},
    {MACH_SEND_INVALID_RIGHT, "(ipc/send) invalid port right"},
    {MACH_SEND_INVALID_MEMORY, "(ipc/send) invalid memory"},
};

char *mach_error_string(mach_error_t status)
{
    static char unknown[] = "unknown error code";
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        if (texts[i].status == status) {
            return texts[i].text;
        }
    }
    return unknown;
}

void mach_error(const char *prefix, mach_error_t status)
{
    fprintf(stderr, "%s %s\n", prefix ? prefix : "", mach_error_string(status));
}
