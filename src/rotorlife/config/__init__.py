"""Settings: one pydantic model for each section, the single source of defaults and of the reference.

Nothing here imports the numerical stack at module level, because every Snakemake process loads it.
"""
