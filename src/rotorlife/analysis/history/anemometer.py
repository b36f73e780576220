"""The history's wind against the campaign's, over the time that they share."""

import numpy as np
import pandas as pd

from rotorlife.campaign.scada import ScadaRows
from rotorlife.config.history import HistoryConfig
from rotorlife.flags import Flag
from rotorlife.flags import history as kinds

_LARGEST_SHIFT = 14 * 3600.0  # between time zones


def compare_anemometers(
    rows: ScadaRows, records: pd.DataFrame, config: HistoryConfig
) -> tuple[float, list[Flag]]:
    """The shift in seconds that brings the rows to the production `records`, and what to tell the user.

    A load model is only right for the anemometer that it was fitted with, and damage goes with a high
    power of the wind. So the ratios are weighted by wind speed, toward the winds that matter.
    """
    if not rows.dated:
        return 0.0, []
    middle, wind = (records["start"] + records["seconds"] / 2).to_numpy(), records["wind_speed"].to_numpy()
    shift = _best_shift(rows, middle, wind)
    row = rows.row_at(middle - shift)
    shared = row >= 0
    if shared.sum() < kinds.ANEMOMETER_UNCHECKED.limit:
        text = (
            f"The history shares {shared.sum()} rows with the dated production records, too few to tell "
            "whether its anemometer reads as the campaign's does. A nacelle's seldom reads as a mast's."
        )
        return 0.0, [kinds.ANEMOMETER_UNCHECKED(text)]
    row, wind, std = row[shared], wind[shared], (wind * records["turbulence"].to_numpy())[shared]
    flags = []
    if shift:
        flags.append(
            kinds.CLOCKS_DISAGREE(
                f"The history's wind follows the records' best {abs(shift) / 60:g} minutes "
                f"{'later' if shift > 0 else 'earlier'}, and the measured loads are matched so. Set "
                f"history.shift_seconds: {config.shift_seconds + shift:g}, or correct history.stamp."
            )
        )
    weight = wind + rows.wind_speed[row]
    for what, key, theirs, ours, limit in (
        ("wind speed", "wind_gain", rows.wind_speed[row], wind, kinds.ANEMOMETERS_DISAGREE.limit),
        (
            "standard deviation of the wind",
            "wind_std_gain",
            rows.wind_std[row],
            std,
            kinds.TURBULENCE_DISAGREES,
        ),
    ):
        known = np.isfinite(theirs)
        ratio = (weight * theirs)[known].sum() / (weight * ours)[known].sum() if known.any() else 1.0
        if abs(ratio - 1) > limit:
            side = "high" if ratio > 1 else "low, which is unsafe"
            flags.append(
                kinds.ANEMOMETERS_DISAGREE(
                    f"Over {known.sum():,} shared rows, the history's anemometer gives a {what} {ratio:.3g} "
                    f"times the campaign's, so the damage is too {side}. "
                    f"Set history.{key}: {getattr(config, key) / ratio:.3g}."
                )
            )
    return shift, flags


def _best_shift(rows: ScadaRows, middle: np.ndarray, wind: np.ndarray) -> float:
    """The shift with which the changes of the two winds agree best, if that is clearly better than none."""
    order = np.argsort(middle, kind="stable")
    middle, changes = middle[order], np.diff(wind[order])

    def agreement(shift: float) -> float:
        row = rows.row_at(middle - shift)
        both = (row[1:] >= 0) & (row[:-1] >= 0)
        theirs, ours = np.diff(rows.wind_speed[row])[both], changes[both]
        enough = both.sum() >= 3 * kinds.ANEMOMETER_UNCHECKED.limit and theirs.any() and ours.any()
        return float(theirs @ ours / np.linalg.norm(theirs) / np.linalg.norm(ours)) if enough else 0.0

    steps = int(_LARGEST_SHIFT / max(rows.period, 600))
    best = max(max(rows.period, 600) * np.arange(-steps, steps + 1), key=agreement)
    return float(best) if agreement(best) > 0.5 and 1 - agreement(best) < 0.5 * (1 - agreement(0.0)) else 0.0
