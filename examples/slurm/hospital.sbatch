#!/bin/sh
# Compares four staffing levels of the hospital on three hosts. Submit it from a folder that the
# hosts share, with flexm on the PATH:
#
#     sbatch hospital.sbatch
#
#SBATCH --job-name=hospital
#SBATCH --nodes=3
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=2
#SBATCH --mem-per-cpu=500M
#SBATCH --time=00:10:00
#SBATCH --output=hospital-%j.log
set -eu

[ -e hospital/hospital.flex ] || flexm examples hospital hospital

# Not under srun: flexm calls that itself.
exec flexm run hospital/hospital.flex --reps 200 --sweep doctors=6:9 \
    --out "results-$SLURM_JOB_ID" --slurm
