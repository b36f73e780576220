# rotorlife run --profile slurm, or snakemake --profile workflow/profiles/slurm.
# Copy the folder to change it, and add slurm_account and slurm_partition to default-resources if needed.
executor: slurm
jobs: 100
latency-wait: 60
slurm-status-command: squeue  # without accounting, sacct would never report a failed job
slurm-init-seconds-before-status-checks: 3
default-resources:
  mem_mb: 1500
  runtime: 30  # minutes
set-threads:
  count: 1
  collect: 1
  tables: 1
  examples: 1
  bin: 1
  select: 1
  bootstrap: 1
  surfaces: 1
  models: 1
  calibrate: 1
  service_life: 1
  history: 1
  safety_factors: 1
  extremes_fit: 1
  extremes_bootstrap: 1
  extremes: 1
set-resources:
  count: {mem_mb: 2000, runtime: 120}
  collect: {mem_mb: 2000, runtime: 60}
  tables: {mem_mb: 1500, runtime: 30}
  examples: {mem_mb: 2000, runtime: 30}
  bin: {mem_mb: 1500, runtime: 30}
  select: {mem_mb: 1000, runtime: 15}
  bootstrap: {mem_mb: 1000, runtime: 60}
  surfaces: {mem_mb: 1000, runtime: 10}
  models: {mem_mb: 1000, runtime: 15}
  calibrate: {mem_mb: 1000, runtime: 30}
  service_life: {mem_mb: 1000, runtime: 30}
  history: {mem_mb: 2000, runtime: 30}
  safety_factors: {mem_mb: 1500, runtime: 30}
  extremes_fit: {mem_mb: 1000, runtime: 15}
  extremes_bootstrap: {mem_mb: 1000, runtime: 60}
  extremes: {mem_mb: 1000, runtime: 15}
