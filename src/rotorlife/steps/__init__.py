"""The workflow's steps, one module for each rule: files in, files out."""
