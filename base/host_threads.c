#include "base/host_threads.h"

#include <assert.h>
#include <linux/membarrier.h>
#include <sys/syscall.h>
#include <unistd.h>

bool host_prepare_to_fence_threads(void)
{
    return syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0, 0) == 0;
}

void host_fence_threads(void)
{
    const bool fenced =
        HOST_HAS_ONE_THREAD || syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0) == 0;
    assert(fenced);
    (void)fenced;
}
