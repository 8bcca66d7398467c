/*
 * The benchmarks. Contenders take turns on the same operations, their answers are compared before
 * any time is reported, and a time that has several rounds is their median.
 */
#ifndef BENCH_BENCH_H
#define BENCH_BENCH_H

#include "base/rng.h"
#include "bench/peer.h"

#include <vmsim/vmsim.h>

enum { ROUNDS = 7, PAGE = 4096 };

struct rounds {
    double of[ROUNDS];
};

uint64_t now_ns(void);
double median(struct rounds rounds);

/* These end the program: a benchmark that has gone wrong must report nothing. */
void require(bool condition, const char *problem);
void must(vmsim_status_t status);
void *allocate(size_t count, size_t size);

/* Looks `symbol` up in $VMSIM_PEERS/`name`.so. If there is none, says so and returns null. */
const void *load_peer(const char *name, const char *symbol);

/* A size in bytes, log-uniform from 1 to 256 whole pages. */
uint64_t random_size(struct rng *rng);

/* A machine with one process. */
struct simulated {
    vmsim_machine_t *machine;
    vmsim_process_t *process;
    vmsim_handle_t root;
    uint32_t last_tag;
};

/* A null policy is first fit. */
struct simulated simulated_create(const vmsim_policy_config_t *policy);

/* Makes an anonymous mapping that merges with no other, and returns its address. */
uint64_t simulated_map(struct simulated *simulated, uint64_t size);

/* vmsim's own contenders: the index on each instruction set, and the public calls. */
extern const struct index_peer index_avx512;
extern const struct index_peer index_avx2;
extern const struct index_peer index_neon;
extern const struct index_peer index_portable;
extern const struct index_peer public_calls;
extern const struct memory_peer process_memory; /* vmsim_read and vmsim_write */
extern const struct memory_peer cpu_memory;     /* vmsim_cpu_read and vmsim_cpu_write */

/* The parts. `arguments` are the words after the part's name, and end with null. */
void bench_index(char *const *arguments);
void bench_aligned(char *const *arguments);
void bench_policies(char *const *arguments);
void bench_faults(char *const *arguments);
void bench_access(char *const *arguments);
void bench_host(char *const *arguments);
void bench_replay(char *const *arguments);
void bench_runs(char *const *arguments);
void bench_million(char *const *arguments);
void bench_live(char *const *arguments);

/* Writes a strace log of random churn: `bench log LIVE LINES`. */
void bench_log(char *const *arguments);

/* Is the program that `bench live` traces: `bench churn LIVE THREADS`. */
void bench_churn(char *const *arguments);

#endif
