"""Wind turbine fatigue reliability, from ten-minute strain records to safety factors."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"
__all__ = ["InputError", "rainflow"]

_HOMES = {"InputError": "rotorlife.errors", "rainflow": "rotorlife.cycles"}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the command line and the Snakefile start without numpy.
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'rotorlife' has no attribute {name!r}")
