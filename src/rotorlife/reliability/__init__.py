"""Structural reliability: FORM, SORM and sampling on a limit state g, where failure is g < 0."""

from rotorlife.reliability.checking import cross_check
from rotorlife.reliability.first_order import form
from rotorlife.reliability.inverse import inverse_form
from rotorlife.reliability.nataf import CorrelationError
from rotorlife.reliability.problem import Problem
from rotorlife.reliability.results import (
    ConvergenceWarning,
    CrossCheck,
    DesignPoint,
    FormResult,
    InverseFormResult,
    NoDesignPoint,
    SimulationResult,
    SormResult,
)
from rotorlife.reliability.second_order import sorm
from rotorlife.reliability.sensitivity import sensitivities
from rotorlife.reliability.simulation import simulate

__all__ = [
    "ConvergenceWarning",
    "CorrelationError",
    "CrossCheck",
    "DesignPoint",
    "FormResult",
    "InverseFormResult",
    "NoDesignPoint",
    "Problem",
    "SimulationResult",
    "SormResult",
    "cross_check",
    "form",
    "inverse_form",
    "sensitivities",
    "simulate",
    "sorm",
]
