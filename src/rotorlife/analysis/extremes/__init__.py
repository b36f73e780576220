"""Extreme design loads, from a campaign or from a given response."""
