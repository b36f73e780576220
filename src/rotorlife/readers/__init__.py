"""A file to columns of numbers. Nothing here knows of turbines."""
