/*
 * What tests/trace/recordings/record traces. Each task waits for the one that it starts, so every
 * run makes the same calls in the same order. Its output has no newlines, and looks like parts of a
 * log.
 */
#include <fcntl.h>
#include <pthread.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGE ((size_t)4096)

static void *map(size_t pages)
{
    return mmap(NULL, pages * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

static void say(const char *text)
{
    if (write(STDOUT_FILENO, text, strlen(text)) < 0) {
        _exit(1);
    }
}

static void *swap_blocks(void *block)
{
    void *own = map(256);
    mprotect(own, PAGE, PROT_NONE);
    munmap(block, 2 * PAGE);
    return own;
}

static void start_tasks(char *program)
{
    pthread_t thread;
    void *block;
    pthread_create(&thread, NULL, swap_blocks, map(4));
    pthread_join(thread, &block);
    munmap(block, 256 * PAGE);
    say("forking");
    if (fork() == 0) {
        map(2);
        _exit(0);
    }
    wait(NULL);
    pid_t child;
    posix_spawn(&child, program, NULL, NULL, (char *[]){program, program, NULL}, NULL);
    wait(NULL);
}

int main(int argc, char **argv)
{
    static const char *const remarks[] = {"50%", "42 ", "7", "> ", "main(", "done", "+++ "};
    void *block = map(16);
    if (argc > 1) {
        return 0;
    }
    const int file = open("a b, (c) > d\xe9", O_RDWR | O_CREAT, 0600);
    const int segment = shmget(IPC_PRIVATE, 16 * PAGE, 0600);
    shmdt(shmat(segment, NULL, 0));
    shmctl(segment, IPC_RMID, NULL);
    madvise(mmap(NULL, 2 * PAGE, PROT_READ, MAP_SHARED, file, 0), PAGE, MADV_DONTNEED);
    mremap(block, 16 * PAGE, 64 * PAGE, MREMAP_MAYMOVE);
    map(0);
    for (size_t i = 0; i < sizeof remarks / sizeof *remarks; i++) {
        say(remarks[i]);
        map(1);
    }
    start_tasks(argv[0]);
    map(5);
    return 0;
}
