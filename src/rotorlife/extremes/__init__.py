"""Extreme design loads by inverse FORM (Saranyasoontorn & Manuel 2004, doi 10.1115/1.1796971)."""

from rotorlife.extremes.environment import Environment, target_beta
from rotorlife.extremes.integration import LongTerm
from rotorlife.extremes.loads import METHODS, DesignLoad, design_loads
from rotorlife.extremes.response import GivenResponse, Response

__all__ = [
    "METHODS",
    "DesignLoad",
    "Environment",
    "GivenResponse",
    "LongTerm",
    "Response",
    "design_loads",
    "target_beta",
]
