"""One module for each part of the page: result tables in, blocks out."""
