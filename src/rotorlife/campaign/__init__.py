"""Many files to accepted records and their cycles: `count` each batch, then `collect` them."""
