/*
 * Fills memory, forks and writes in the pattern that its argument names. It prints the kernel's
 * count of the pages that those writes copied.
 *
 * That count is the minor faults of each stretch of writes. A stretch only writes pages that are
 * present and that another live process still shares, so each of its faults is one copy.
 */
#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PAGE = 4096, WORKERS = 4 };

static size_t pages;
static char *heap;
static atomic_long *copies; /* in shared memory */

static void require(int condition)
{
    if (!condition) {
        perror("forks");
        exit(1);
    }
}

static long minor_faults(void)
{
    struct rusage usage;
    require(getrusage(RUSAGE_SELF, &usage) == 0);
    return usage.ru_minflt;
}

static void write_pages(size_t first, size_t step)
{
    const long before = minor_faults();
    for (size_t page = first; page < pages; page += step) {
        heap[page * PAGE]++;
    }
    *copies += minor_faults() - before;
}

static void wait_for_children(void)
{
    for (int status; wait(&status) > 0;) {
        require(status == 0);
    }
}

/* Returns true in the child. */
static int forked(void)
{
    const pid_t pid = fork();
    require(pid >= 0);
    return pid == 0;
}

/* The parent's later writes copy nothing, since the child has gone. */
static void child_writes(void)
{
    if (forked()) {
        write_pages(0, 2);
        _exit(0);
    }
    wait_for_children();
    memset(heap, 2, pages * PAGE);
}

/* As a database saves a snapshot: the children only wait, while the parent goes on writing. */
static void parent_writes(void)
{
    int done[2];
    require(pipe(done) == 0);
    for (int i = 0; i < WORKERS; i++) {
        if (forked()) {
            close(done[1]);
            _exit(read(done[0], &(char){0}, 1) != 0);
        }
    }
    write_pages(0, 1);
    close(done[1]);
}

static void workers_write(void)
{
    for (size_t i = 0; i < WORKERS; i++) {
        if (forked()) {
            write_pages(i, i + 2);
            _exit(0);
        }
    }
}

/* The kernel makes these writes, so they raise no fault event. */
static void kernel_writes(void)
{
    if (forked()) {
        const int zeros = open("/dev/zero", O_RDONLY);
        const long before = minor_faults();
        require(read(zeros, heap, pages / 2 * PAGE) == (ssize_t)(pages / 2 * PAGE));
        *copies += minor_faults() - before;
        _exit(0);
    }
}

static void generations_write(void)
{
    for (size_t generation = 0; generation < WORKERS; generation++) {
        if (!forked()) {
            wait_for_children();
            if (generation == 0) {
                return;
            }
            break;
        }
        write_pages(0, generation + 2);
    }
    _exit(0);
}

/* The pages stay shared through the move, and the discarded half is not copied. */
static void child_moves(void)
{
    if (forked()) {
        const size_t size = pages * PAGE;
        void *target = mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        heap = mremap(heap, size, size, MREMAP_MAYMOVE | MREMAP_FIXED, target);
        require(heap != MAP_FAILED && madvise(heap, pages / 2 * PAGE, MADV_DONTNEED) == 0);
        memset(heap, 2, pages / 2 * PAGE);
        write_pages(pages / 2, 1);
        _exit(0);
    }
}

int main(int count, char **arguments)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } patterns[] = {
        {"child", child_writes},   {"parent", parent_writes},          {"workers", workers_write},
        {"kernel", kernel_writes}, {"generations", generations_write}, {"move", child_moves}};
    pages = count == 3 ? strtoul(arguments[2], NULL, 10) : 0;
    for (size_t i = 0; pages > 0 && i < sizeof patterns / sizeof *patterns; i++) {
        if (strcmp(arguments[1], patterns[i].name) == 0) {
            const int access = PROT_READ | PROT_WRITE;
            copies = mmap(NULL, PAGE, access, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
            heap = mmap(NULL, pages * PAGE, access, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
            require(copies != MAP_FAILED && heap != MAP_FAILED);
            /* One fault on a huge page would copy or reuse many. This fails if there are none. */
            madvise(heap, pages * PAGE, MADV_NOHUGEPAGE);
            memset(heap, 1, pages * PAGE);
            patterns[i].run();
            wait_for_children();
            printf("%ld\n", *copies);
            return 0;
        }
    }
    fputs("usage: forks PATTERN PAGES\n", stderr);
    return 2;
}
