"""A channel's rows of `history.csv` and `history_by_month.csv`, with the intervals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from rotorlife.analysis.history.consumed import Consumed
from rotorlife.analysis.history.row_rates import STARTING, STOPPED, STOPPING
from rotorlife.config.steps.history import HistorySettings
from rotorlife.fatigue.states.cells import ratio
from rotorlife.fatigue.states.others import common_spread, log_scatter
from rotorlife.load_model.spread import Spread
from rotorlife.state_names import GAPS, PARKED, PRODUCTION, SLOW_CYCLES, START, STOP, TOTAL
from rotorlife.surfaces.resampling import resample_seeds
from rotorlife.units import SECONDS_PER_YEAR

_SHOWN = {PARKED: STOPPED, START: STARTING, STOP: STOPPING}
_MONTH = SECONDS_PER_YEAR / 12
_PLAIN_SCATTER = 1.0  # the COV of a month's damage, where the history is too short to show it


@dataclass(frozen=True)
class Summed:
    """The consumed damage added up. `spread` is that of the load model."""

    consumed: Consumed
    spread: Spread
    settings: HistorySettings

    @cached_property
    def months(self) -> np.ndarray:
        """Their edges in seconds: calendar months, or twelfths of a year without dates."""
        rows = self.consumed.rows
        inner = np.arange(rows.begin, rows.end, _MONTH)[1:]
        if rows.dated:
            first, last = np.array([rows.begin, rows.end - 1]).astype("datetime64[s]").astype("datetime64[M]")
            inner = np.arange(first + 1, last + 1).astype("datetime64[s]").astype(float)
        return np.concatenate([[rows.begin], inner, [rows.end]])

    @cached_property
    def by_month(self) -> dict[str, np.ndarray]:
        """Each state's damage. The time without rows does that of the rows' mean second."""
        own = self.consumed
        found = {name: self._monthly(own.estimated[name] + own.measured[name]) for name in own.states}
        gaps = np.maximum(np.diff(self.months) - self._seconds, 0.0)
        gaps *= ratio(np.array(self.gap_seconds), gaps.sum())  # a row may reach into the next month
        return found | {GAPS: gaps * np.sum([*found.values()]) / self._seconds.sum()}

    @property
    def gap_seconds(self) -> float:
        """The time without rows."""
        rows = self.consumed.rows
        return rows.period * max(round((rows.end - rows.begin) / rows.period) - len(rows.start), 0)

    @cached_property
    def damage(self) -> dict[str, float]:
        """Of each state, of all the rows, and of the gaps."""
        found = {name: float(each.sum()) for name, each in self.by_month.items()}
        gaps = found.pop(GAPS)
        return found | {TOTAL: sum(found.values()), GAPS: gaps}

    def deviations(self, name: str) -> np.ndarray:
        """How far ln of a damage lies below and above its estimate at the interval's ends.

        The load model's doubt and the scatter of the campaign's resamples add in quadrature. Gaps have
        the doubt of all the rows, and the scatter of as many months as they last.
        """
        own, z = self.consumed, float(ndtri((1 + self.settings.confidence) / 2))
        if name == GAPS:
            return np.hypot(self.deviations(TOTAL), z * self._gap_scatter)
        names, sides = own.states if name == TOTAL else [name], np.array([-z, z])
        known = sum(own.measured[each].sum() for each in names)
        modelled = own.estimated[PRODUCTION].sum() * (PRODUCTION in names)
        parts = ((modelled, self.spread), (self.damage[name] - known - modelled, common_spread(self.spread)))
        moved = known + sum(
            part * np.exp(own.models.exponent * spread.shift(sides)) for part, spread in parts
        )
        scatter = log_scatter(known + np.sum([self._resampled[each] for each in names], axis=0))
        if SLOW_CYCLES in names:
            doubt = own.slow.scatter * own.slow.by_row.sum() / (self.damage[name] or 1.0)
            scatter = float(np.hypot(scatter, doubt))
        return np.hypot(np.log(ratio(np.array(moved), np.array(self.damage[name]), 1.0)), z * scatter)

    @cached_property
    def log_std(self) -> float:
        """The standard deviation, upward, of ln of all the damage so far."""
        z = ndtri((1 + self.settings.confidence) / 2)
        of_gaps = self.damage[GAPS] / ((self.damage[TOTAL] + self.damage[GAPS]) or 1.0)
        return float(np.hypot(self.deviations(TOTAL)[1] / z, of_gaps * self._gap_scatter))

    def table(self) -> pd.DataFrame:
        """A row for each state, for `total` and for `gaps`. A state that is left out has only its rows."""
        own, exponent = self.consumed, self.consumed.models.exponent
        counts = {name: np.sum(own.look == look) for name, look in _SHOWN.items()}
        left_out = [name for name, count in counts.items() if count and name not in self.damage]
        damage = pd.Series(self.damage).reindex([*own.states, *left_out, TOTAL, GAPS])
        counts |= {TOTAL: len(own.look), GAPS: self.gap_seconds / own.rows.period}
        table = pd.DataFrame(
            {"damage_share": damage / damage[TOTAL], "rows": pd.Series(counts)}, damage.index
        )

        down, up = np.transpose(
            [(0, 0) if name in left_out else self.deviations(name) for name in damage.index]
        )
        with np.errstate(divide="ignore"):
            estimate = np.log(damage) + exponent * np.log(own.unit)
        for end, log_damage in {"": estimate, "_low": estimate - down, "_high": estimate + up}.items():
            table[f"log10_damage{end}"] = log_damage / np.log(10)
            table[f"del{end}"] = np.exp(
                (log_damage - np.log(self.settings.loads.tables.equivalent_cycles)) / exponent
            )

        measured = {name: float(each.sum()) for name, each in own.measured.items()}
        for key, part in {"outside_data": own.outside, "measured": measured, "filled": own.filled}.items():
            table[f"damage_{key}"] = pd.Series(part | {TOTAL: sum(part.values())}) / damage.replace(0, np.inf)
        table.loc[GAPS, ["damage_measured", "damage_filled"]] = 0.0, 1.0
        table.loc[GAPS, "damage_outside_data"] = table.at[TOTAL, "damage_outside_data"]
        return table.rename_axis("state").reset_index().assign(sn_exponent=exponent, years=own.rows.years)

    def monthly_table(self) -> pd.DataFrame:
        """Each state's share of all the damage so far, gaps included, in each month and up to its end."""
        rows, whole = self.consumed.rows, (self.damage[TOTAL] + self.damage[GAPS]) or np.nan
        names = (
            self.months[:-1].astype("datetime64[s]").astype("datetime64[M]").astype(str) if rows.dated else ""
        )
        shared = {"month": names, "year": (self.months[1:] - rows.begin) / SECONDS_PER_YEAR}
        return pd.concat(
            pd.DataFrame(
                shared | {"state": name, "damage_share": each / whole, "share_so_far": each.cumsum() / whole}
            )
            for name, each in self.by_month.items()
        )

    def _monthly(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._month, values, len(self.months) - 1)

    @cached_property
    def _month(self) -> np.ndarray:
        return np.searchsorted(self.months, self.consumed.rows.start, side="right") - 1

    @cached_property
    def _seconds(self) -> np.ndarray:
        return self._monthly(np.full(len(self._month), self.consumed.rows.period))

    @cached_property
    def _resampled(self) -> dict[str, np.ndarray]:
        return self.consumed.resampled(resample_seeds(self.settings.seed, 0, self.settings.resamples))

    @cached_property
    def _gap_scatter(self) -> float:
        """Of ln of the gaps' damage: a mean over so many months, judged from a mean over the others."""
        full = self._seconds > _MONTH / 2
        rates = (
            np.sum([self.by_month[name] for name in self.consumed.states], axis=0)[full] / self._seconds[full]
        )
        cov = rates.std(ddof=1) / rates.mean() if full.sum() > 2 and rates.any() else _PLAIN_SCATTER
        means = 1 / max(self.gap_seconds / _MONTH, 1) + 1 / max(self._seconds.sum() / _MONTH, 1)
        return float(np.sqrt(np.log1p(cov**2 * means)))
