"""Fatigue limit states: load and resistance factors, FAROW and partial safety factors."""
