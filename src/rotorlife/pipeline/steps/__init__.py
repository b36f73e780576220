"""One module for each rule of the workflow. A step loads, calls one analysis, and saves."""
