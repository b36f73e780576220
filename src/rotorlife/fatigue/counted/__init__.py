"""Loads tables and spectra from the counted cycles, with no load model."""
