usage:
  mandatory-flags:
    desc: >-
      Install the package into Snakemake's environment first, with `pip install .` in a clone.
      The rules run that interpreter, so they need no environments of their own.
    flags:
  software-stack-deployment:
    conda: true
    singularity: false
    singularity+conda: false
  report: false  # every run writes results/report.html instead
