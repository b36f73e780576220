"""The slice of the config that each analysis gets, whether a step or `analyse` calls it.

A job's key is a hash of its slice, so a narrow slice is a narrow rerun.
"""
