#!/bin/bash
#SBATCH --job-name=viscogap
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=2
#SBATCH --time=04:00:00
#
# As a task of a job array, runs one shard of the starts; as a plain job, merges the shards.
#
#   sbatch --array=0-3 viscogap.sbatch 4 train experiment.toml --out runs/plate
#   sbatch --dependency=afterany:JOB viscogap.sbatch 4 train experiment.toml --out runs/plate
#
# The number of shards is an argument because an array that reruns one task does not know it.
# No memory is asked for here, since Slurm would refuse --mem-per-cpu beside it; `submit` asks for 2 GB.
set -euo pipefail

shards=${1:?usage: sbatch [--array=TASKS] viscogap.sbatch SHARDS train|reproduce ARGUMENTS}
shift

if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
    role=(--shard "$SLURM_ARRAY_TASK_ID/$shards")
else
    role=(--merge)
fi
exec "${VISCOGAP:-viscogap}" --threads "${SLURM_CPUS_PER_TASK:-1}" "$@" "${role[@]}"
