"""Which jobs a campaign needs, and running them under Snakemake.

A job's folder is named by a hash of its settings, its code and the jobs before it. A job is up to date
exactly when that folder is finished, so nothing depends on time stamps or on Snakemake's metadata.
Planning imports no numerical library: it is most of the cost of a run with nothing new.
"""
