/* The scheduling policies that task_info can name. */
#ifndef VMSIM_MACH_POLICY_H
#define VMSIM_MACH_POLICY_H

typedef int policy_t;

#define POLICY_NULL 0
#define POLICY_TIMESHARE 1
#define POLICY_RR 2
#define POLICY_FIFO 4

#endif
