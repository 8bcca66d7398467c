/*
 * The program whose logs and memory maps are in this folder. tracers_test.c works out its figures.
 * With the argument "wait" it stops for a snapshot, and with "crash" it ends in a report.
 */
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>

#define GIB ((size_t)1 << 30)

static char *reserve(size_t size)
{
    return mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
}

static void *in_thread(void *unused)
{
    (void)unused;
    return reserve(2 * GIB);
}

static void use_memory(void)
{
    char *block = reserve(GIB);
    mprotect(block, 8192, PROT_READ | PROT_WRITE);
    madvise(block, 8192, MADV_DONTNEED);
    mremap(block + 8192, GIB - 8192, 4 * GIB, MREMAP_MAYMOVE);
    reserve((size_t)1 << 47);
    munmap(block + 1, 4096);
    const int segment = shmget(IPC_PRIVATE, 65536, 0600);
    shmdt(shmat(segment, NULL, 0));
    shmctl(segment, IPC_RMID, NULL);
}

int main(int argc, char **argv)
{
    if (argc > 1) {
        reserve(GIB);
        return strcmp(argv[1], "child") == 0
                   ? 0
                   : raise(strcmp(argv[1], "wait") == 0 ? SIGSTOP : SIGSEGV);
    }
    use_memory();
    pthread_t thread;
    pthread_create(&thread, NULL, in_thread, NULL);
    pthread_join(thread, NULL);
    if (fork() == 0) {
        reserve(8 * GIB);
        execl(argv[0], argv[0], "child", NULL);
    }
    return wait(NULL) < 0;
}
