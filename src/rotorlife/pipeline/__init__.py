"""Which jobs a campaign needs, and running them under Snakemake.

A job is up to date when a finished folder has the hash of its settings, its code and the jobs before it,
and neither its output nor any file that it opened has changed. Content decides, never a time stamp.
Planning imports no numerical library: it is most of the cost of a run with nothing new.
"""
