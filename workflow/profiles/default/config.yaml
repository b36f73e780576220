# Snakemake reads this by itself. A job's folder is named by a hash of all that it depends on and appears
# only when whole, so Snakemake's own bookkeeping is not needed, and would block the run after a crash.
nolock: true  # rotorlife holds a lock that ends with the process
ignore-incomplete: true
rerun-triggers: mtime
drop-metadata: true
scheduler: greedy
