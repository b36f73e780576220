"""Which uncertainties an analysis uses, where each came from, and what is left out.

Of variables with one name, the analysis's own key comes first, then the `uncertainty` section, and then
the analysis's default. So each is counted once.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.config.quantity import build
from rotorlife.config.uncertainty import STATISTICS, UncertaintyConfig
from rotorlife.distributions import Distribution
from rotorlife.fatigue.budget import Budget, Variable
from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.fatigue.states.others import VARIABLE as OTHER_STATES
from rotorlife.flags import SEPARATOR, Flag
from rotorlife.flags.assumptions import MILDER_UNCERTAINTY, UNCERTAINTY_LEFT_OUT
from rotorlife.reliability import FormResult

MINER_SUM, WIND_SPEED = "miner_sum", "wind_speed"
TABLE, RECORDS = "uncertainty_budget", "the load model"
_COLUMNS = [
    "channel", "analysis", "case", "variable", "distribution", "mean", "std", "source", "load_spread",
    "importance",
]  # fmt: skip
_ERRORS = {
    "gauge": "gauge error",
    "stress": "stress model error",
    WIND_SPEED: "anemometer error",
    MINER_SUM: "error of Miner's rule",
}
_OTHER_CAUSES = ("exposure", "aerodynamics", "dynamics", "stress_concentration", STATISTICS)


@dataclass(frozen=True)
class Entry:
    """A variable, and the config key or the default that gave it."""

    value: Variable
    source: str


@dataclass(frozen=True)
class Settled:
    """The entries that one analysis uses, by name, and flags on how they were chosen."""

    entries: Mapping[str, Entry] = field(default_factory=dict)
    flags: tuple[Flag, ...] = ()
    own: tuple[str, ...] = ()  # the names that the analysis's own keys gave

    @property
    def budget(self) -> Budget:
        """For the limit state."""
        values = {name: entry.value for name, entry in self.entries.items()}
        wind_speed, miner_sum = values.pop(WIND_SPEED, None), values.pop(MINER_SUM, 1.0)
        return Budget(values, wind_speed, miner_sum)

    @property
    def sources(self) -> dict[str, str]:
        """Where each variable came from."""
        return {name: entry.source for name, entry in self.entries.items()}

    def leaves_out(self, *others: str) -> str:
        """For a result's `leaves_out` column: the usual errors that have no spread here, and `others`."""
        covered = {name for name, entry in self.entries.items() if spread(entry.value) > 0}
        if covered - {*_ERRORS, *_OTHER_CAUSES}:  # a factor of the user's own naming may stand for either
            covered |= {"gauge", "stress"}
        return SEPARATOR.join([*(words for name, words in _ERRORS.items() if name not in covered), *others])


def settle(
    config: UncertaintyConfig | None,
    own: Mapping[str, Entry] | None = None,
    defaults: Mapping[str, Entry] | None = None,
    unused: Mapping[str, str] | None = None,
) -> Settled:
    """The analysis's `own` entries over the section's, over its `defaults`.

    `unused` names the section's entries that the analysis cannot take, each with the reason.
    """
    stated, flags = _entries(config), []
    for name, reason in (unused or {}).items():
        if entry := stated.pop(name, None):
            flags.append(UNCERTAINTY_LEFT_OUT(f"{entry.source} is not used: {reason}"))
    entries = dict(defaults or {})
    for name, entry in (stated | dict(own or {})).items():
        replaced = entries.get(name) if name not in (own or {}) else stated.get(name)
        if replaced and _is_milder(name, entry.value, replaced.value):
            flags.append(
                MILDER_UNCERTAINTY(
                    f"{entry.source} ({_size(entry.value)}) replaces the more severe {name} of "
                    f"{replaced.source} ({_size(replaced.value)})."
                )
            )
        entries[name] = (
            Entry(entry.value, f"{entry.source}, in place of {replaced.source}") if replaced else entry
        )
    return Settled(entries, tuple(flags), tuple(own or ()))


def counted_already(load: LifetimeLoad) -> dict[str, str]:
    """For `settle`: the entries that this lifetime load has variables of its own for."""
    if load.variables.keys() <= load.site.variables.keys():
        return {}
    return {
        STATISTICS: "the load model has its own uncertainty from limited data, which would count twice. "
        "For a further error, choose another name."
    }


def sources_of(load: LifetimeLoad) -> dict[str, str]:
    """Where the site's variables came from."""
    return {name: f"site.{name}" for name in load.site.variables}


def budget_table(
    case: Mapping[str, str],
    design: FormResult | None,
    variables: Mapping[str, Variable],
    sources: Mapping[str, str],
    exponent: float,
) -> pd.DataFrame:
    """The rows of `uncertainty_budget` for one design, the largest share first.

    Args:
        case: The cells that all the rows share.
        design: Its design point; without one the table is empty.
        variables: Those of the limit state.
        sources: By variable. Constants without one are left out, and other variables are the load model's.
        exponent: d g / d ln(load) in size, where g is the logarithm of a ratio of damages; else NaN.
    """
    rows: list[dict[str, Any]] = []
    for name, share in design.importance.items() if design else ():
        value = variables.get(name)
        if design and (name in sources or value is None or spread(value) > 0):
            rows.append(
                {
                    **case,
                    "variable": name,
                    "source": sources.get(name, "the other states" if name == OTHER_STATES else RECORDS),
                    "importance": round(share, 9),
                }
                | {"load_spread": round(np.sqrt(share) * np.linalg.norm(design.gradient) / exponent, 6)}
                | (described(value) if value is not None and name in sources else {"distribution": ""})
            )
    table = pd.DataFrame(sorted(rows, key=lambda row: -row["importance"]), columns=_COLUMNS)
    return table if "channel" in case else table.drop(columns="channel")


def described(value: Variable) -> dict[str, Any]:
    """The cells `distribution`, `mean` and `std`."""
    family = type(value).__name__.lower() if isinstance(value, Distribution) else "constant"
    return {"distribution": family, "mean": float(getattr(value, "mean", value)), "std": spread(value)}  # type: ignore[arg-type]


def spread(value: Variable) -> float:
    """The standard deviation; 0 for a number."""
    return float(getattr(value, "std", 0.0))


def _entries(config: UncertaintyConfig | None) -> dict[str, Entry]:
    if config is None:
        return {}
    entries = {name: Entry(build(value), f"uncertainty.load.{name}") for name, value in config.load.items()}
    for name in (WIND_SPEED, MINER_SUM):
        if (value := getattr(config, name)) is not None:
            entries[name] = Entry(build(value), f"uncertainty.{name}")
    return entries


def _is_milder(name: str, new: Variable, old: Variable) -> bool:
    """Whether it has the smaller COV or the more favourable mean; either can make a design lighter."""
    mean, old_mean = described(new)["mean"], described(old)["mean"]
    favour = mean / old_mean if name == MINER_SUM else old_mean / mean
    return bool(favour > 1.001 or 1.001 * spread(new) / mean < spread(old) / old_mean)


def _size(value: Variable) -> str:
    return "mean {mean:.3g}, std {std:.3g}".format_map(described(value))
