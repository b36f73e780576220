"""A load model at a site: the lifetime load, where it comes from, and its interval."""
