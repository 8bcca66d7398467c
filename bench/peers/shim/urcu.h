/*
 * Stands in for liburcu under Linux's user-space shim, with what RCU costs inside the kernel: no
 * read lock, and a release store where liburcu has a fence. The tree is used with RCU mode off.
 */
#ifndef BENCH_PEERS_SHIM_URCU_H
#define BENCH_PEERS_SHIM_URCU_H

#include <stdlib.h>

struct rcu_head {
    struct rcu_head *next;
    void (*callback)(struct rcu_head *head);
};

#define rcu_read_lock() ((void)0)
#define rcu_read_unlock() ((void)0)
#define rcu_dereference(pointer) __atomic_load_n(&(pointer), __ATOMIC_RELAXED)
#define rcu_assign_pointer(pointer, value) __atomic_store_n(&(pointer), value, __ATOMIC_RELEASE)
#define call_rcu(head, callback) (callback)(head)

#endif
