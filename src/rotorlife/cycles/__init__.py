"""Rainflow counting, and what is computed from counted cycles."""

from rotorlife.cycles.counting import Cycles, rainflow
from rotorlife.cycles.damage import equivalent_ranges, goodman_ranges
from rotorlife.cycles.slow import SlowCycles, slow_cycles

__all__ = ["Cycles", "SlowCycles", "equivalent_ranges", "goodman_ranges", "rainflow", "slow_cycles"]
