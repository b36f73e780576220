"""The tables of extreme loads, the same for a campaign and for a given response."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.config.extremes import MAIN_SITE, ExtremesCaseConfig, ExtremesConfig
from rotorlife.errors import located
from rotorlife.extremes import (
    METHODS,
    Environment,
    GivenResponse,
    LongTerm,
    Response,
    design_loads,
    target_beta,
)
from rotorlife.extremes.environment import return_years
from rotorlife.extremes.integration import Measured
from rotorlife.extremes.response import SIGNS
from rotorlife.extremes.search import LoadSurface
from rotorlife.flags import FLAGGED, NO_FLAG, Flag, about, cells
from rotorlife.flags.extremes import NO_RESULT, RESPONSE_MISFIT, UNSUPPORTED_EXTREME
from rotorlife.flags.site import SITE_FIT
from rotorlife.result import Result
from rotorlife.site import Site

SUBJECT = "extremes"
_SEPARATOR = " | "
_CURVE_POINTS = 24

_KEYS = ["channel", "site", "side", "return_years"]
_LOAD_COLUMNS = [
    *_KEYS,
    *("method", "load", "load_low", "load_high", "wind_speed", "wind_std", "beta", "fractile"),
    *("exact_return_years", "alpha_response", "matching_fractile", "load_matching_pf", "outside_data"),
    *("model", "unit", "warnings", "flags", "verdict"),
]


@dataclass(frozen=True)
class Subject:
    """One side of one channel. `flags` hold for all its loads."""

    channel: str
    side: str
    unit: str
    model: str
    response: Response
    measured: Measured | None = None
    flags: tuple[Flag, ...] = ()


@dataclass(frozen=True)
class Study:
    """The sites and return periods that are asked for, and the rows found so far."""

    config: ExtremesConfig
    environments: Mapping[str, Environment]
    site_warnings: Mapping[str, tuple[str, ...]]
    loads: list[dict[str, Any]] = field(default_factory=list)
    curves: list[dict[str, Any]] = field(default_factory=list)

    @classmethod
    def of(cls, config: ExtremesConfig, site: Site) -> "Study":
        """Uncertain site parameters take their means."""
        sites = {MAIN_SITE: site} | {name: other.build() for name, other in config.sites.items()}
        environments = {}
        for name, each in sites.items():
            with located(name):
                environments[name] = Environment(each.climate())
        return cls(config, environments, {name: each.warnings for name, each in sites.items()})

    @property
    def betas(self) -> list[float]:
        """One for each return period."""
        return [target_beta(years, self.config.independence_minutes) for years in self.config.return_years]

    def add(self, subject: Subject) -> list[dict[str, Any]]:
        """Find a subject's loads at every site, and return their rows for the caller to add to."""
        sign, first = SIGNS[subject.side], len(self.loads)
        for site, environment in self.environments.items():
            keys = {"channel": subject.channel, "site": site, "side": subject.side}
            long_term = LongTerm.of(LoadSurface(subject.response, environment), max(self.betas) + 0.3)
            for years, beta in zip(self.config.return_years, self.betas, strict=True):
                found = design_loads(subject.response, environment, beta, subject.measured, long_term)
                self.loads.extend(
                    {
                        **vars(row),
                        **keys,
                        "return_years": years,
                        "load": sign * row.load,
                        "load_matching_pf": sign * row.load_matching_pf,
                        "exact_return_years": self._years(row.probability),
                        "model": subject.model,
                        "unit": subject.unit,
                        "flags": [*map(SITE_FIT, self.site_warnings[site]), *subject.flags, *row.flags],
                    }
                    for row in found.values()
                )
            low, high = long_term.load(min(2.5, *self.betas)), long_term.load(max(self.betas) + 0.3)
            self.curves.extend(
                {**keys, "return_years": self._years(long_term.probability(load)), "load": sign * load}
                for load in np.linspace(low, high, _CURVE_POINTS)
            )
        return self.loads[first:]

    def tables(self) -> dict[str, pd.DataFrame]:
        """By the names that they are published under."""
        loads = [row | cells(row["flags"], _SEPARATOR) | _verdict(row["flags"]) for row in self.loads]
        contours = [
            (site, years, *point)
            for site, environment in self.environments.items()
            for years, beta in zip(self.config.return_years, self.betas, strict=True)
            for point in zip(*environment.contour(beta, self.config.contour_points), strict=True)
        ]
        return {
            "extremes": pd.DataFrame(loads, columns=_LOAD_COLUMNS),
            "extremes_contours": pd.DataFrame(
                contours, columns=["site", "return_years", "angle", "wind_speed", "wind_std"]
            ),
            "extremes_curves": pd.DataFrame(self.curves, columns=[*_KEYS, "load"]),
        }

    def flags(self, methods: Sequence[str]) -> tuple[Flag, ...]:
        """Each kind once for a side and site: from the first of these methods that has it, at the longest
        return period."""
        rows = [row for row in self.loads if row["method"] in methods]
        rows.sort(key=lambda row: (methods.index(row["method"]), -row["return_years"]))
        said: dict[tuple[str, ...], list[Flag]] = {}
        for row in rows:
            site = f" at {row['site']}" if len(self.environments) > 1 else ""
            where = f"Extreme loads ({row['side']}{site}, {row['return_years']:g} years, {row['method']}): "
            for kind in dict.fromkeys(flag.kind for flag in row["flags"]):
                alike = (flag.led_by(where) for flag in row["flags"] if flag.kind == kind)
                said.setdefault(
                    (row["channel"], row["side"], site, kind), list(about(SUBJECT, row["channel"], alike))
                )
        return tuple(flag for key in sorted(said, key=lambda key: key[:3]) for flag in said[key])

    def _years(self, probability: float) -> float:
        return float(return_years(probability, self.config.independence_minutes))


def _verdict(flags: Sequence[Flag]) -> dict[str, str]:
    unsupported = any(flag.kind == UNSUPPORTED_EXTREME.name for flag in flags)
    return {"verdict": NO_RESULT if unsupported else FLAGGED if flags else NO_FLAG}


def given_extremes(case: ExtremesCaseConfig) -> Result:
    """The loads of a case whose responses are stated."""
    study = Study.of(case.extremes, case.site.build())
    for name in case.extremes.chosen(case.channels):
        channel = case.channels[name]
        for side in case.extremes.sides or ["max"]:
            response = GivenResponse(
                **dict(channel.given_response),
                v_ref=case.surfaces.v_ref,
                i_ref=case.surfaces.i_ref,
                side=side,
            )
            study.add(
                Subject(
                    name,
                    side,
                    channel.unit,
                    "given",
                    response,
                    flags=tuple(map(RESPONSE_MISFIT, response.warnings)),
                )
            )
    return Result(tables=study.tables(), flags=study.flags(("3d", *METHODS)))
