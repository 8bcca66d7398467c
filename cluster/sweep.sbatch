#!/usr/bin/env bash
# Runs one shard of a sweep for each task of a Slurm job array. The array must count from 1:
#
#     sbatch --array=1-20 sweep.sbatch results app.strace --seeds 1000
#     vmsim merge results/shard-*.json
#
# A task that is requeued, or submitted again, goes on from where it was stopped.
#SBATCH --job-name=vmsim
#SBATCH --requeue
set -euo pipefail
folder=${1:?usage: sbatch --array=1-N sweep.sbatch FOLDER COMPARE_ARGUMENT...}
shift
mkdir -p "$folder"

# Set SHARDS to the original size when submitting only some of the tasks again.
shard=$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}
exec "${VMSIM:-vmsim}" compare "$@" --shard "$shard" --jobs "${SLURM_CPUS_PER_TASK:-1}" \
    --output "$folder/shard-$SLURM_ARRAY_TASK_ID.json" --resume
