/* The built-in policies. To add one, write its file, declare it here and list it in registry.c. */
#ifndef VMAR_POLICY_BUILTIN_H
#define VMAR_POLICY_BUILTIN_H

#include <vmsim/policy.h>

extern const vmsim_policy_t policy_first_fit;
extern const vmsim_policy_t policy_top_down;
extern const vmsim_policy_t policy_next_fit;
extern const vmsim_policy_t policy_best_fit;
extern const vmsim_policy_t policy_random;
extern const vmsim_policy_t policy_zircon;
extern const vmsim_policy_t policy_linux;
extern const vmsim_policy_t policy_worst_fit;
extern const vmsim_policy_t policy_buddy;
extern const vmsim_policy_t policy_segregated;
extern const vmsim_policy_t policy_xnu;
extern const vmsim_policy_t policy_haiku;
extern const vmsim_policy_t policy_clustered;
extern const vmsim_policy_t policy_offline;

#endif
