/* A program for `vmsim run` to steer. Each scenario checks for itself what it can, and exits 1 if
 * not. */
#include <errno.h>
#include <fcntl.h>
#include <linux/aio_abi.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <signal.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/shm.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGE ((size_t)4096)
#define MIB ((size_t)1 << 20)
#define GIB ((size_t)1 << 30)
#define RW (PROT_READ | PROT_WRITE)
#define ANONYMOUS (MAP_PRIVATE | MAP_ANONYMOUS)

#define CHECK(condition) check(condition, #condition, __LINE__)

static void check(int holds, const char *text, int line)
{
    if (!holds) {
        fprintf(stderr, "line %d: %s (%s)\n", line, text, strerror(errno));
        exit(1);
    }
}

static char *map_at(uintptr_t address, size_t size, int prot, int flags)
{
    return mmap((void *)address, size, prot, flags, -1, 0); /* NOLINT(performance-no-int-to-ptr) */
}

static char *map(size_t size)
{
    char *block = map_at(0, size, RW, ANONYMOUS);
    CHECK(block != MAP_FAILED);
    return block;
}

/* The tests give --range 1G-3G. */
static int is_in_range(const void *block, size_t size)
{
    return (uintptr_t)block >= GIB && (uintptr_t)block + size <= 3 * GIB;
}

static void *attach_segment(size_t size)
{
    const int id = shmget(IPC_PRIVATE, size, 0600);
    void *segment = shmat(id, NULL, 0);
    shmctl(id, IPC_RMID, NULL);
    return segment;
}

static void every_kind(void)
{
    char *block = map(4 * PAGE);
    CHECK(is_in_range(block, 4 * PAGE));
    block[0] = 'a';
    char *moved = mremap(block, 2 * PAGE, 64 * MIB, MREMAP_MAYMOVE);
    CHECK(moved != block && is_in_range(moved, 64 * MIB) && moved[0] == 'a');
    CHECK(munmap(moved + MIB, 63 * MIB) == 0);
    CHECK(mremap(moved, MIB, 2 * MIB, MREMAP_MAYMOVE) == moved);
    char *kept = mremap(moved, MIB, MIB, MREMAP_MAYMOVE | MREMAP_DONTUNMAP, NULL);
    CHECK(is_in_range(kept, MIB) && kept[0] == 'a' && moved[0] == 0);
    void *segment = attach_segment(5 * MIB);
    CHECK(is_in_range(segment, 5 * MIB) && shmdt(segment) == 0);
    char *shared = map_at(0, MIB, RW, MAP_SHARED | MAP_ANONYMOUS);
    char *twin = mremap(shared, 0, MIB, MREMAP_MAYMOVE);
    shared[0] = 's';
    CHECK(is_in_range(twin, MIB) && twin[0] == 's');
    const int file = memfd_create("file", 0);
    CHECK(is_in_range(mmap(NULL, MIB, RW, MAP_SHARED_VALIDATE, file, 0), MIB));
}

static void errors(void)
{
    const int read_only = open("/proc/self/exe", O_RDONLY);
    CHECK(map_at(0, 0, RW, ANONYMOUS) == MAP_FAILED && errno == EINVAL);
    CHECK(map_at(0, PAGE, RW, MAP_PRIVATE) == MAP_FAILED && errno == EBADF);
    CHECK(map_at(0, PAGE, RW, MAP_ANONYMOUS) == MAP_FAILED && errno == EINVAL);
    CHECK(map_at(0, SIZE_MAX / 2, RW, ANONYMOUS) == MAP_FAILED && errno == ENOMEM);
    CHECK(map_at(0, SIZE_MAX / 2, RW, MAP_PRIVATE) == MAP_FAILED && errno == EBADF);
    CHECK(mmap(NULL, PAGE, RW, MAP_SHARED, read_only, 0) == MAP_FAILED && errno == EACCES);
    CHECK((intptr_t)shmat(-1, NULL, 0) == -1 && errno == EINVAL);
    char *block = map(2 * PAGE);
    CHECK(mremap(block, PAGE, MIB, 0) == MAP_FAILED && errno == ENOMEM);
    CHECK(mprotect(block, PAGE, PROT_NONE) == 0);
    CHECK(mremap(block, 2 * PAGE, 64 * MIB, MREMAP_MAYMOVE) == MAP_FAILED && errno == EFAULT);
    CHECK(munmap(block + 1, PAGE) != 0 && errno == EINVAL);
    CHECK(munmap(block, 2 * PAGE) == 0);
    CHECK(mremap(block, PAGE, MIB, MREMAP_MAYMOVE) == MAP_FAILED && errno == EFAULT);
    map(PAGE);
}

#ifdef __x86_64__
/* Linux keeps every argument register. */
static long mmap_keeps_registers(size_t size)
{
    long result = SYS_mmap;
    long address = 0;
    register long flags __asm__("r10") = ANONYMOUS;
    register long file __asm__("r8") = -1;
    register long offset __asm__("r9") = 0;
    __asm__ volatile("syscall"
                     : "+a"(result), "+D"(address), "+r"(flags), "+r"(file), "+r"(offset)
                     : "S"(size), "d"((long)RW)
                     : "rcx", "r11", "memory");
    const int are_kept = address == 0 && flags == ANONYMOUS && file == -1 && offset == 0;
    CHECK(are_kept);
    return result;
}
#else
static long mmap_keeps_registers(size_t size)
{
    const char *block = map_at(0, size, RW, ANONYMOUS);
    return block == MAP_FAILED ? -errno : (long)block;
}
#endif

static volatile sig_atomic_t alarms;

static void map_in_handler(int number)
{
    (void)number;
    const int saved = errno;
    alarms += munmap(map_at(0, PAGE, RW, ANONYMOUS), PAGE) == 0;
    errno = saved;
}

static void signals(void)
{
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = map_in_handler}, NULL);
    while (alarms < 20) {
        setitimer(ITIMER_REAL, &(struct itimerval){.it_value = {0, 100 + 20 * alarms}}, NULL);
        for (const int before = alarms; alarms == before;) {
            const long block = mmap_keeps_registers(PAGE);
            CHECK(block > 0 && syscall(SYS_munmap, block, PAGE) == 0);
            CHECK(mmap_keeps_registers(SIZE_MAX / 2) == -ENOMEM);
            CHECK(map_at(0, PAGE, RW, MAP_ANONYMOUS) == MAP_FAILED && errno == EINVAL);
        }
    }
}

static void past_the_top(void)
{
    static char data[2 * PAGE];
    CHECK((uintptr_t)map_at(2 * GIB, PAGE, RW, ANONYMOUS) == 2 * GIB);
    CHECK((uintptr_t)map_at(1024 * GIB, PAGE, RW, ANONYMOUS) < 256 * GIB);
    CHECK(map_at(1024 * GIB, PAGE, RW, ANONYMOUS | MAP_FIXED) == MAP_FAILED && errno == ENOMEM);
    CHECK(map_at(((uintptr_t)data + PAGE - 1) & -PAGE, PAGE, RW, ANONYMOUS | MAP_FIXED) !=
          MAP_FAILED);
    CHECK(map_at(0, 257 * GIB, PROT_NONE, ANONYMOUS) == MAP_FAILED && errno == ENOMEM);
#ifdef MAP_32BIT
    CHECK((uintptr_t)map_at(0, PAGE, RW, ANONYMOUS | MAP_32BIT) < 2 * GIB);
#endif
}

static void hint(void)
{
    puts((uintptr_t)map_at(2 * GIB, PAGE, RW, ANONYMOUS) == 2 * GIB ? "granted" : "ignored");
}

/* Prints how many blocks of 100 MiB it gets, and then asks for more than any hole has. */
static void exhaust(void)
{
    char *blocks[64];
    int count = 0;
    while (count < 64 &&
           (blocks[count] = map_at(0, 100 * MIB, PROT_NONE, ANONYMOUS)) != MAP_FAILED) {
        count++;
    }
    CHECK(errno == ENOMEM && count > 4);
    CHECK(munmap(blocks[1], 100 * MIB) == 0 && munmap(blocks[3], 100 * MIB) == 0);
    errno = 0;
    const int has_room = map_at(0, 200 * MIB, PROT_NONE, ANONYMOUS) != MAP_FAILED;
    printf("%d %d\n", count, has_room);
}

/* It allocates nothing, and leaves out [vsyscall]. */
static int count_mappings(void)
{
    static char text[1 << 16];
    const int file = open("/proc/self/maps", O_RDONLY);
    size_t size = 0;
    for (ssize_t more; (more = read(file, text + size, sizeof text - 1 - size)) > 0;) {
        size += (size_t)more;
    }
    close(file);
    text[size] = '\0';
    int count = strstr(text, "[vsyscall]") ? -1 : 0;
    for (size_t i = 0; i < size; i++) {
        count += text[i] == '\n';
    }
    return count;
}

/* With a limit of 100, Linux splits up to 100 mappings, and maps up to 101. */
static void map_count(void)
{
    char *whole = map(400 * PAGE);
    size_t page = 1;
    while (mprotect(whole + page * PAGE, PAGE, PROT_NONE) == 0) {
        page += 2;
    }
    CHECK(errno == ENOMEM && count_mappings() >= 99 && count_mappings() <= 100);
    while (map_at(0, PAGE, RW, MAP_SHARED | MAP_ANONYMOUS) != MAP_FAILED) {
    }
    CHECK(errno == ENOMEM && count_mappings() == 101);
    CHECK(munmap(whole + 390 * PAGE, PAGE) != 0 && errno == ENOMEM);
    CHECK(madvise(whole + 390 * PAGE, PAGE, MADV_DONTFORK) != 0 && errno == EAGAIN);
    CHECK(mprotect(whole + 390 * PAGE, PAGE, RW) == 0);
    CHECK(mprotect(whole + PAGE, PAGE, RW) == 0 && count_mappings() == 99);
}

static int most_mappings(int so_far)
{
    const int count = count_mappings();
    return count > so_far ? count : so_far;
}

static unsigned draw(unsigned *seed, unsigned bound)
{
    return (unsigned)rand_r(seed) % bound;
}

/* Makes calls that split and merge, and prints the most mappings that it ever had. */
static void random_calls(void)
{
    enum { BLOCKS = 24, PAGES = 8 };
    char *blocks[BLOCKS];
    unsigned seed = 1;
    int most = 0;
    for (int step = 0; step < 400; step++) {
        char **block = &blocks[step < BLOCKS ? (unsigned)step : draw(&seed, BLOCKS)];
        const size_t offset = draw(&seed, PAGES - 1) * PAGE;
        const unsigned kind = step < BLOCKS ? 0 : 1 + draw(&seed, 6);
        if (kind == 1) {
            CHECK(munmap(*block, PAGES * PAGE) == 0);
            most = most_mappings(most);
        }
        if (kind <= 1) {
            *block = map(PAGES * PAGE);
        } else if (kind == 2) {
            map_at((uintptr_t)*block + offset, 2 * PAGE, RW, ANONYMOUS | MAP_FIXED);
        } else if (kind == 3) {
            char *small = map(2 * PAGE);
            most = most_mappings(most);
            CHECK(mremap(small, PAGE + offset % (2 * PAGE), 3 * PAGE, MREMAP_MAYMOVE) !=
                  MAP_FAILED);
        } else {
            CHECK(mprotect(*block + offset, 2 * PAGE, kind == 4 ? PROT_READ : RW) == 0);
        }
        most = most_mappings(most);
    }
    for (int i = 0; i < 10; i++) {
        CHECK(map_at(0, PAGE, RW, MAP_SHARED | MAP_ANONYMOUS) != MAP_FAILED);
    }
    most = most_mappings(most);
    for (int i = 0; i < BLOCKS; i++) {
        CHECK(munmap(blocks[i], PAGES * PAGE) == 0);
        most = most_mappings(most);
    }
    dprintf(STDOUT_FILENO, "%d\n", most);
}

/* The kernel grows this mapping over the free pages under it, with no call. */
static void unseen_growth(void)
{
    char *stack = map_at(0, MIB, RW, ANONYMOUS | MAP_GROWSDOWN);
    volatile char *grown = stack - 16 * PAGE;
    *grown = 'g';
    char *block = map(MIB);
    memset(block, 0, MIB);
    CHECK(block + MIB == grown && *grown == 'g');
}

/* First fit would take the block's place next, if it thought that free. */
static void sealed(void)
{
    enum { NUMBER_OF_MSEAL = 462 };
    char *block = map(MIB);
    const int is_sealed = syscall(NUMBER_OF_MSEAL, block, MIB, 0L) == 0;
    CHECK((munmap(block, MIB) != 0) == is_sealed);
    CHECK((map(MIB) != block) == is_sealed);
}

static void aio_ring(void)
{
    aio_context_t context = 0;
    if (syscall(SYS_io_setup, 8, &context) == 0) {
        printf("0x%lx\n", context);
        CHECK(syscall(SYS_io_destroy, context) == 0);
    }
}

static void own_filter(void)
{
    struct sock_filter code[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mmap, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[3])),
        BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, MAP_FIXED_NOREPLACE, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    const struct sock_fprog program = {sizeof code / sizeof *code, code};
    CHECK(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0);
    CHECK(is_in_range(map(PAGE), PAGE));
    unseen_growth();
}

static void deep_stack(void)
{
    for (int i = 0; i < 20; i++) {
        map(MIB);
    }
    volatile char frame[6 * MIB];
    for (size_t offset = sizeof frame; offset > 0; offset -= PAGE) {
        frame[offset - 1] = 1;
    }
}

/* Two threads that were given the same memory would overwrite each other's mark. */
static void *churn(void *argument)
{
    unsigned *seed = argument;
    free(malloc(100));
    for (int i = 0; i < 60; i++) {
        const size_t size = (1 + draw(seed, 16)) * PAGE;
        unsigned **block = (unsigned **)(void *)map(size);
        *block = seed;
        block = mremap(block, size, 2 * size, MREMAP_MAYMOVE);
        CHECK(block != MAP_FAILED && *block == seed && munmap(block, 2 * size) == 0);
    }
    return NULL;
}

static void threads(void)
{
    pthread_t workers[8];
    unsigned seeds[8];
    for (unsigned i = 0; i < 8; i++) {
        seeds[i] = i;
        CHECK(pthread_create(&workers[i], NULL, churn, &seeds[i]) == 0);
    }
    for (int i = 0; i < 8; i++) {
        pthread_join(workers[i], NULL);
    }
}

static void fork_storm(void)
{
    for (int i = 0; i < 6; i++) {
        map(MIB)[0] = 1;
        CHECK(fork() >= 0);
    }
    for (int status; wait(&status) > 0;) {
        CHECK(status == 0);
    }
}

static void *churn_for_ever(void *argument)
{
    while (!churn(argument)) {
    }
    return NULL;
}

/* Starts processes and threads that map for ever, and prints the processes' ids. */
static void spin(void)
{
    static unsigned seeds[3];
    CHECK(fork() >= 0 && fork() >= 0);
    dprintf(STDOUT_FILENO, "%d\n", getpid());
    pthread_t worker;
    CHECK(pthread_create(&worker, NULL, churn_for_ever, &seeds[0]) == 0);
    CHECK(pthread_create(&worker, NULL, churn_for_ever, &seeds[1]) == 0);
    churn_for_ever(&seeds[2]);
}

static void killed(void)
{
    static unsigned seeds[5];
    pthread_t worker;
    for (int i = 0; i < 4; i++) {
        CHECK(pthread_create(&worker, NULL, churn_for_ever, &seeds[i]) == 0);
    }
    churn(&seeds[4]);
    raise(SIGKILL);
}

/* It works only with the high addresses that Linux gives. */
static void fussy(void)
{
    const uintptr_t block = (uintptr_t)map(PAGE);
    puts("chatter");
    CHECK(getchar() == EOF);
    if (block < GIB) {
        pause();
    }
    if (block < 1024 * GIB) {
        abort();
    }
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } scenarios[] = {
        {"every-kind", every_kind},
        {"errors", errors},
        {"signals", signals},
        {"top", past_the_top},
        {"hint", hint},
        {"exhaust", exhaust},
        {"map-count", map_count},
        {"calls", random_calls},
        {"growth", unseen_growth},
        {"aio", aio_ring},
        {"own-filter", own_filter},
        {"deep-stack", deep_stack},
        {"threads", threads},
        {"fork-storm", fork_storm},
        {"spin", spin},
        {"killed", killed},
        {"fussy", fussy},
        {"sealed", sealed},
    };
    for (size_t i = 0; argc == 2 && i < sizeof scenarios / sizeof *scenarios; i++) {
        if (strcmp(argv[1], scenarios[i].name) == 0) {
            scenarios[i].run();
            return 0;
        }
    }
    return 2;
}
