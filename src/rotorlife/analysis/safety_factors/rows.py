"""The cells that say how reliable one set of safety factors is."""

from typing import Any

import numpy as np
from scipy import special

from rotorlife.errors import InputError
from rotorlife.fatigue.iec.annual_reliability import Reliability, assess, first_order
from rotorlife.fatigue.iec.calibration import calibrate_and_check
from rotorlife.fatigue.iec.design_equation import FatigueModel
from rotorlife.flags import Flag
from rotorlife.flags.reliability import NO_DESIGN_POINT
from rotorlife.flags.safety_factors import EARLIER_YEARS_RISKIER, TARGET_NOT_REACHED
from rotorlife.reliability import NoDesignPoint

Row = dict[str, Any]
_WORST = ("worst_annual_beta", "worst_annual_pf", "worst_annual_pf_sampled", "worst_year")


def years_of(model: FatigueModel) -> list[float]:
    """The end of each year of the life."""
    return np.unique(np.append(np.arange(1.0, model.life_years), model.life_years)).tolist()


def calibrated_row(
    model: FatigueModel, target: float, seed: int, every_year: bool = False
) -> tuple[float, Row]:
    """The product of the factors and its checks; NaN and the reason where there is none."""
    try:
        found = calibrate_and_check(model, target, seed)
        worst = worst_year(assess(model, found.total_factor, years_of(model), seed)) if every_year else {}
    except InputError as error:
        reason = TARGET_NOT_REACHED(f"{str(error)[0].upper()}{str(error)[1:]}.")
        return np.nan, {"method": "", **dict.fromkeys(_WORST * every_year, np.nan), **_unknown(reason)}
    return found.total_factor, {"method": found.method, **worst, **checks_of(found.reliability)}


def achieved_row(model: FatigueModel, total_factor: float, seed: int) -> Row:
    """What given factors achieve, the worst year first."""
    try:
        found = assess(model, total_factor, years_of(model), seed)
    except NoDesignPoint as error:
        certain = first_order(model, total_factor, model.life_years)[0]
        row = dict.fromkeys(_WORST, np.nan) | _unknown(NO_DESIGN_POINT(str(error)))
        return row | {"worst_annual_pf": certain, "cumulative_pf": certain}
    return worst_year(found) | checks_of(found)


def worst_year(reliability: Reliability) -> Row:
    """The year in which a part that has reached it is likeliest to fail.

    A weak design has mostly failed before its last year, whose own pf is then small.
    """
    year = int(np.argmin(reliability.log_survival))
    return dict(zip(_WORST, (*_given_survival(reliability, year), reliability.years[year]), strict=True))


def checks_of(reliability: Reliability) -> Row:
    """The last year's probabilities, and the flags."""
    row, notes = _probabilities(reliability, -1), list(reliability.flags)
    yearly, last = row["cumulative_pf_sampled"] / reliability.years[-1], row["annual_pf_sampled"]
    if yearly > 1.05 * last:
        notes.append(
            EARLIER_YEARS_RISKIER(
                f"Earlier years are riskier than the last: the annual pf averages {yearly:.2g} over the "
                f"life, against {last:.2g} in the last year."
            )
        )
    return row | {"flags": notes}


def year_rows(reliability: Reliability) -> list[Row]:
    """The rows of `safety_factor_years`."""
    names = ("beta_given_survival", "pf_given_survival", "pf_given_survival_sampled")
    return [
        {"year": year, **_probabilities(reliability, k)}
        | dict(zip(names, _given_survival(reliability, k), strict=True))
        | {"flags": reliability.annual.dispute(k)}
        for k, year in enumerate(reliability.years)
    ]


def _given_survival(found: Reliability, year: int) -> tuple[float, float, float]:
    return found.beta_given_survival[year], found.pf_given_survival[year], found.sampled_given_survival[year]


def _probabilities(reliability: Reliability, year: int) -> Row:
    row: Row = {}
    for name, estimates in (("annual", reliability.annual), ("cumulative", reliability.cumulative)):
        row |= {
            f"{name}_beta": -special.ndtri(estimates.form[year]),
            f"{name}_pf": estimates.form[year],
            f"{name}_pf_sorm": estimates.sorm[year],
            f"{name}_pf_sampled": estimates.sampled[year],
            f"{name}_pf_std_error": estimates.std_error[year],
        }
    return row


def _unknown(reason: Flag) -> Row:
    columns = ("beta", "pf", "pf_sorm", "pf_sampled", "pf_std_error")
    return {f"{name}_{column}": np.nan for name in ("annual", "cumulative") for column in columns} | {
        "flags": [reason]
    }
