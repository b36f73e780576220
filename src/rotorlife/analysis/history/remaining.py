"""One channel's Miner sum and annual reliability for the coming years."""

import math

import numpy as np
import pandas as pd

from rotorlife.analysis.part import Part
from rotorlife.campaign.scada import ScadaRows
from rotorlife.config.history import HistoryConfig
from rotorlife.fatigue.remaining_life import Past, RemainingLife, annual_beta, first_below
from rotorlife.flags import Flag, cell
from rotorlife.flags.history import HISTORY_UNLIKE_SITE, TARGET_PASSED
from rotorlife.flags.reliability import CHECK_UNITS, NO_DESIGN_POINT, NOT_CONVERGED
from rotorlife.reliability import cross_check
from rotorlife.reliability.checking import flags_of
from rotorlife.result import Result
from rotorlife.units import SECONDS_PER_YEAR

COLUMNS = {
    "remaining_life": "year date miner_sum annual_beta cumulative_beta below_target warnings",
    "remaining_life_summary": "age_years miner_sum annual_beta target_beta year_below_target "
    "date_below_target years_left horizon_years future history_over_site pf_form pf_sampled mean_stress "
    "leaves_out warnings",
}
_PLAUSIBLE_MINER_SUM = (1e-12, 1e3)
_SAMPLES = 8000


def remaining_life(
    part: Part, past: Past, rows: ScadaRows, config: HistoryConfig, inherited: list[str], seed: int
) -> Result:
    """The tables of `COLUMNS`. The first year is the one that ends with the history; whole ages follow."""
    life = RemainingLife(part.load.economical(), part.detail, past, config.future == "history")
    age = round(past.years) if abs(past.years - round(past.years)) < 0.02 < past.years else past.years
    ages = np.unique([age, *range(1, math.floor(age) + config.horizon_years + 1)]).astype(float)
    designs = life.designs(sorted({*ages, *(ages[ages > 1] - 1)}))
    betas = {years: life.beta(years, design) for years, design in designs.items()}
    after, before = (np.array([betas.get(years, np.inf) for years in each]) for each in (ages, ages - 1))
    annual, coming = annual_beta(before, after), ages >= age
    whole = (ages >= 1) | (annual < config.target_beta)
    end = first_below(ages[whole], annual[whole], config.target_beta)
    miner = [life.miner_sum(past.years if years == age else years) for years in ages[coming]]

    # Sampling checks FORM at the age that matters most.
    checked = float(ages[np.searchsorted(ages, end)] if np.isfinite(end) else ages[-1])
    design = designs[checked]
    check = cross_check(life.problem(checked), design, seed, max_samples=_SAMPLES) if design else None
    ratio = float(np.exp(np.clip(past.log_rate - life.load.log_damage_rate()[0], -700, 700)))
    raised = {
        NOT_CONVERGED("FORM did not converge for some years, so their indices may be wrong."): any(
            each and not each.converged for each in designs.values()
        ),
        NO_DESIGN_POINT(
            "for some years the part never fails or always does, so their indices are infinite."
        ): any(each is None for each in designs.values()),
        TARGET_PASSED(
            f"the annual reliability index fell below {config.target_beta:g} at an age of {end:.1f} years, "
            f"and the turbine is {past.years:.1f} years old."
        ): end <= age,
        HISTORY_UNLIKE_SITE(
            f"a year of the history did {ratio:.2g} times the damage of a year at `site`, which the coming "
            f"years are taken to do{', and that may be unsafe' * (ratio > 1)}."
        ): not life.as_before and max(ratio, 1 / ratio) > HISTORY_UNLIKE_SITE.limit,
        CHECK_UNITS(
            f"the Miner sum so far is {miner[0]:.2g}. Check that the load over section_modulus is in the S-N "
            "curve's unit of stress."
        ): not _PLAUSIBLE_MINER_SUM[0] < miner[0] < _PLAUSIBLE_MINER_SUM[1],
    }
    flags: list[Flag] = [flag for flag, holds in raised.items() if holds]
    flags += [flag.led_by(f"at {checked:.3g} years, ") for flag in flags_of(check)] if check else []
    flags += part.scaling_flags(past.log_rate)
    notes = cell([*inherited, *part.flags, *flags])

    def date(years: float) -> str:
        known = rows.dated and np.isfinite(years)
        return str(np.datetime64(int(rows.begin + years * SECONDS_PER_YEAR), "s"))[:10] if known else ""

    by_year = {
        "year": ages[coming],
        "date": [date(past.years if years == age else years) for years in ages[coming]],
        "miner_sum": miner,
        "annual_beta": annual[coming],
        "cumulative_beta": after[coming],
        "below_target": annual[coming] < config.target_beta,
        "warnings": notes,
    }
    summary = {
        "age_years": past.years,
        "miner_sum": miner[0],
        "annual_beta": annual[coming][0],
        "target_beta": config.target_beta,
        "year_below_target": end,
        "date_below_target": date(end),
        "years_left": np.maximum(end - past.years, 0.0),
        "horizon_years": ages[-1] - past.years,
        "future": config.future,
        "history_over_site": ratio,
        "pf_form": check.form_pf if check else np.nan,
        "pf_sampled": check.sampled_pf if check else np.nan,
        "mean_stress": part.mean_stress.statement(),
        "leaves_out": part.settled.leaves_out(),
        "warnings": notes,
    }
    tables = {"remaining_life": pd.DataFrame(by_year), "remaining_life_summary": pd.DataFrame([summary])}
    return Result(tables=tables, flags=tuple(flag.led_by("Remaining life: ") for flag in flags))
