usage:
  mandatory-flags:
    desc: >-
      Install the package into Snakemake's environment first, with `pip install .` in a clone.
      It plans the jobs, and they run its code, in that environment or in the rules' own.
    flags:
  software-stack-deployment:
    conda: true
    singularity: false
    singularity+conda: false
  report: false  # every run writes results/report.html instead
