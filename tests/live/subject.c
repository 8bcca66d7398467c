/*
 * A program to record. Each scenario uses memory in one way. Most print the kernel's VmPTE in bytes
 * at their peak. That is over 2 MiB, so that a table more or less in libc is well within 2%.
 */
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGE ((size_t)4096)
#define TABLE_SPAN (512 * PAGE)
#define AREA (512 * TABLE_SPAN)
#define READ_WRITE (PROT_READ | PROT_WRITE)
#define REQUIRE(condition) require(condition, #condition)

enum { THREADS = 4 };

static char *own_path;

static void require(int holds, const char *text)
{
    if (!holds) {
        perror(text);
        _exit(1);
    }
}

static void print_page_table_bytes(void)
{
    char status[8192] = "";
    const int file = open("/proc/thread-self/status", O_RDONLY);
    REQUIRE(read(file, status, sizeof status - 1) > 0);
    const char *field = strstr(status, "VmPTE:");
    dprintf(STDOUT_FILENO, "%ld\n", field ? strtol(field + strlen("VmPTE:"), NULL, 10) * 1024 : 0);
    close(file);
}

/* Huge pages would make every touch cost 2 MiB of real memory. */
static char *map(size_t size, int prot, int flags)
{
    char *area = mmap(NULL, size, prot, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | flags, -1, 0);
    REQUIRE(area != MAP_FAILED);
    madvise(area, size, MADV_NOHUGEPAGE);
    return area;
}

static char *touch_each_table(char *area, size_t size)
{
    for (size_t offset = 0; offset < size; offset += TABLE_SPAN) {
        ((volatile char *)area)[offset] = 1;
    }
    return area;
}

static char *touched_area(void)
{
    return touch_each_table(map(AREA, READ_WRITE, 0), AREA);
}

static void keep(void)
{
    touched_area();
    print_page_table_bytes();
}

/* The second area reuses the addresses of the first. */
static void reuse(void)
{
    munmap(touched_area(), AREA);
    char *first = touched_area();
    char *second = touched_area();
    print_page_table_bytes();
    munmap(first, AREA);
    munmap(second, AREA);
}

/* The kernel touches one area, with no fault event, and the peak ends elsewhere. */
static void kernel_writes(void)
{
    char *buffer = map(AREA, READ_WRITE, 0);
    const int zero = open("/dev/zero", O_RDONLY);
    for (size_t offset = 0; offset < AREA; offset += TABLE_SPAN) {
        REQUIRE(read(zero, buffer + offset, 1) == 1);
    }
    char *other = touched_area();
    print_page_table_bytes();
    munmap(other, AREA);
}

static void populate(void)
{
    char *area = map(AREA, PROT_NONE, 0);
    for (size_t offset = 0; offset < AREA; offset += TABLE_SPAN) {
        REQUIRE(mmap(area + offset, PAGE, READ_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED | MAP_POPULATE, -1, 0) != MAP_FAILED);
    }
    print_page_table_bytes();
}

static void reserve(void)
{
    const size_t size = (size_t)1 << 45;
    char *area = map(size, PROT_NONE, 0);
    REQUIRE(mprotect(area + size / 2, AREA, PROT_WRITE) == 0);
    touch_each_table(area + size / 2, AREA);
    REQUIRE(mprotect(area, size, PROT_NONE) == 0);
    print_page_table_bytes();
    munmap(area, size);
}

static void remap(void)
{
    char *area = mremap(touched_area(), AREA, 2 * AREA, MREMAP_MAYMOVE);
    REQUIRE(area != MAP_FAILED);
    touch_each_table(area + AREA, AREA);
    print_page_table_bytes();
}

static void heap(void)
{
    char *start = sbrk(0);
    for (size_t size = AREA / 2; size <= AREA; size += AREA / 2) {
        REQUIRE(brk(start) == 0 && brk(start + size) == 0);
        madvise(start, size, MADV_NOHUGEPAGE);
        touch_each_table(start, size);
    }
    print_page_table_bytes();
    REQUIRE(brk(start) == 0);
}

static void segment(void)
{
    const int id = shmget(IPC_PRIVATE, AREA, SHM_NORESERVE | 0600);
    char *area = shmat(id, NULL, 0);
    REQUIRE(shmctl(id, IPC_RMID, NULL) == 0);
    touch_each_table(area, AREA);
    print_page_table_bytes();
    REQUIRE(shmdt(area) == 0);
}

static void *churn(void *unused)
{
    for (int i = 0; i < 50; i++) {
        munmap(touch_each_table(map(4 * PAGE, READ_WRITE, 0), PAGE), 4 * PAGE);
    }
    touched_area();
    return unused;
}

static void run_threads(void *(*body)(void *), size_t count)
{
    pthread_t ids[THREADS];
    for (size_t i = 0; i < count; i++) {
        REQUIRE(pthread_create(&ids[i], NULL, body, NULL) == 0);
    }
    for (size_t i = 0; i < count; i++) {
        pthread_join(ids[i], NULL);
    }
}

static void threads(void)
{
    run_threads(churn, THREADS);
    print_page_table_bytes();
}

static void child(void)
{
    touched_area();
    if (fork() == 0) {
        keep();
    } else {
        wait(NULL);
    }
}

static void spawn(void)
{
    pid_t pid;
    REQUIRE(posix_spawn(&pid, own_path, NULL, NULL, (char *[]){own_path, (char[]){"keep"}, NULL},
                        environ) == 0);
    wait(NULL);
}

static void *exec_keep(void *unused)
{
    execl(own_path, own_path, "keep", NULL);
    return unused;
}

static void thread_execs(void)
{
    run_threads(exec_keep, 1);
}

/*
 * Touches the far end of a frame that is larger than all its other mappings, and prints its size.
 */
static void stack(void)
{
    volatile char frame[2 * TABLE_SPAN];
    frame[0] = 1;
    REQUIRE(frame[0] == 1);
    dprintf(STDOUT_FILENO, "%zu\n", sizeof frame);
}

/* Touches pages 4, 0 and 2 of an area, and prints its address. */
static void order(void)
{
    char *area = map(5 * PAGE, READ_WRITE, 0);
    for (size_t page = 4; page <= 8; page += 2) {
        touch_each_table(area + page % 6 * PAGE, PAGE);
    }
    munmap(area, 5 * PAGE);
    dprintf(STDOUT_FILENO, "%p\n", (void *)area);
}

/* The scenarios below print the address of an area, and the test looks for it in the trace. */
static void print_address(const void *area)
{
    dprintf(STDOUT_FILENO, "%p\n", area);
}

/* Page 0 is read and, after a call, written. Page 2 is only read, and the kernel writes page 4. */
static void read_then_write(void)
{
    char *area = map(6 * PAGE, READ_WRITE, 0);
    volatile char *bytes = area;
    REQUIRE(bytes[0] + bytes[2 * PAGE] == 0);
    REQUIRE(mprotect(area + 5 * PAGE, PAGE, PROT_NONE) == 0);
    bytes[0] = 1;
    REQUIRE(read(open("/dev/zero", O_RDONLY), area + 4 * PAGE, 1) == 1);
    REQUIRE(munmap(area + 5 * PAGE, PAGE) == 0);
    if (fork() == 0) {
        _exit(bytes[0]);
    }
    wait(NULL);
    print_address(area);
}

static void map_page_of(int file, char *address, int sharing)
{
    REQUIRE(mmap(address, PAGE, PROT_READ, sharing | MAP_FIXED, file, 0) == address);
}

/* Pages 0 and 1 come from one open of a file, and page 2 from another under the same descriptor. */
static void files(void)
{
    char *area = map(6 * PAGE, PROT_NONE, 0);
    const int first = open(own_path, O_RDONLY);
    map_page_of(first, area, MAP_PRIVATE);
    map_page_of(dup(first), area + PAGE, MAP_PRIVATE);
    close(first);
    REQUIRE(open(own_path, O_RDONLY) == first);
    map_page_of(first, area + 2 * PAGE, MAP_PRIVATE);
    map_page_of(memfd_create("", 0), area + 3 * PAGE, MAP_SHARED);
    map_page_of(open("/dev/zero", O_RDWR), area + 4 * PAGE, MAP_SHARED);
    map_page_of(open("/dev/zero", O_RDWR), area + 5 * PAGE, MAP_PRIVATE);
    print_address(area);
}

static void further_calls(void)
{
    char *area = map(4 * PAGE, READ_WRITE, 0);
    REQUIRE(mlock(area + 1, 1) == 0 && munlockall() == 0);
    REQUIRE(madvise(area + PAGE, PAGE, MADV_DONTFORK) == 0);
    REQUIRE(munmap(area + 3 * PAGE, PAGE) == 0);
    REQUIRE(mprotect(area + 2 * PAGE, 2 * PAGE, PROT_READ) != 0);
    REQUIRE(setrlimit(RLIMIT_AS, &(struct rlimit){AREA, AREA}) == 0);
    REQUIRE(mmap(NULL, AREA, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) == MAP_FAILED);
    print_address(area);
}

static void grow_down(void)
{
    char *hole = map(4 * TABLE_SPAN, PROT_NONE, 0);
    char *top = hole + 3 * TABLE_SPAN;
    REQUIRE(munmap(hole, 4 * TABLE_SPAN) == 0);
    REQUIRE(mmap(top, PAGE, READ_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED | MAP_GROWSDOWN, -1,
                 0) == top);
    touch_each_table(top - 2 * PAGE, PAGE);
    REQUIRE(mprotect(top, PAGE, PROT_READ | PROT_GROWSDOWN) == 0);
    print_address(top - 2 * PAGE);
}

/* Prints the number of its mappings at their peak, which the next call ends. */
static void many_mappings(void)
{
    enum { PAGES = 5001 };
    char *area = map(PAGES * PAGE, PROT_NONE, 0);
    for (size_t page = 1; page < PAGES; page += 2) {
        REQUIRE(mprotect(area + page * PAGE, PAGE, PROT_READ) == 0);
    }
    FILE *maps = fopen("/proc/self/maps", "r");
    int count = 0;
    for (char line[PATH_MAX + 128]; maps && fgets(line, sizeof line, maps);) {
        count += !strstr(line, "[vsyscall]");
    }
    munmap(area, PAGES * PAGE);
    dprintf(STDOUT_FILENO, "%d\n", count);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } scenarios[] = {
        {"keep", keep},
        {"reuse", reuse},
        {"kernel-writes", kernel_writes},
        {"populate", populate},
        {"reserve", reserve},
        {"remap", remap},
        {"heap", heap},
        {"segment", segment},
        {"threads", threads},
        {"child", child},
        {"spawn", spawn},
        {"thread-execs", thread_execs},
        {"stack", stack},
        {"order", order},
        {"read-then-write", read_then_write},
        {"files", files},
        {"further-calls", further_calls},
        {"grow-down", grow_down},
        {"many-mappings", many_mappings},
    };
    own_path = argv[0];
    for (size_t i = 0; argc == 2 && i < sizeof scenarios / sizeof *scenarios; i++) {
        if (strcmp(argv[1], scenarios[i].name) == 0) {
            scenarios[i].run();
            return 0;
        }
    }
    return 2;
}
