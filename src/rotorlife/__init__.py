"""Wind turbine fatigue reliability, from ten-minute strain records to safety factors."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rotorlife.analysis.load_model.fit import fit_campaign
    from rotorlife.api.analyse import analyse
    from rotorlife.api.calibrate import calibrate
    from rotorlife.api.results import Results, open_results
    from rotorlife.campaign.campaign import Campaign
    from rotorlife.cycles import rainflow
    from rotorlife.errors import InputError

__version__ = "0.1.0"
__all__ = [
    "Campaign",
    "InputError",
    "Results",
    "analyse",
    "calibrate",
    "fit_campaign",
    "open_results",
    "rainflow",
]

_HOMES = {
    "Campaign": "campaign.campaign",
    "InputError": "errors",
    "Results": "api.results",
    "analyse": "api.analyse",
    "calibrate": "api.calibrate",
    "fit_campaign": "analysis.load_model.fit",
    "open_results": "api.results",
    "rainflow": "cycles",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the command line and the Snakefile start without numpy.
    if name in _HOMES:
        return getattr(import_module(f"rotorlife.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'rotorlife' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*globals(), *_HOMES]
