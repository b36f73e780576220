"""FAROW and CYCLES: fatigue reliability from estimates of 18 parameters, before there are measurements."""

from rotorlife.fatigue.farow.analysis import Analysis, analyse
from rotorlife.fatigue.farow.case import Case
from rotorlife.fatigue.farow.life import log_life, most_damaging_wind
from rotorlife.fatigue.farow.reader import parse_case, read_case

__all__ = ["Analysis", "Case", "analyse", "log_life", "most_damaging_wind", "parse_case", "read_case"]
