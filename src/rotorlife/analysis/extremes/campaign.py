"""A campaign's extreme loads at every site, with their intervals and verdicts."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.analysis.extremes.fit import ExtremesFit, Selected
from rotorlife.analysis.extremes.resampling import ResampledLoads
from rotorlife.analysis.extremes.study import Study, Subject
from rotorlife.config.extremes import MAIN_SITE
from rotorlife.config.steps.extremes import ExtremesSettings
from rotorlife.extremes.bootstrap import RESAMPLED, interval, rival_gaps
from rotorlife.extremes.fitting import CampaignFit
from rotorlife.extremes.integration import COARSE, LongTerm
from rotorlife.extremes.records import Records
from rotorlife.extremes.response import SIGNS
from rotorlife.extremes.search import LoadSurface
from rotorlife.flags import Flag
from rotorlife.flags.extremes import (
    FAR_BEYOND_RECORDS,
    MODELS_DIFFER,
    NO_RESULT,
    PASSED_BY_RECORDS,
    PASSED_IN_OTHER_STATE,
    UNCERTAIN_EXTREME,
    UNSUPPORTED_EXTREME,
)
from rotorlife.flags.load_model import FIT_NOT_CONVERGED
from rotorlife.records.naming import named
from rotorlife.result import Result
from rotorlife.site import Site
from rotorlife.site.coverage import campaign_flags, convex_hull, turbulence_limits
from rotorlife.units import SECONDS_PER_YEAR

_MODEL_COLUMNS = [
    *("channel", "side", "model", "selected", "records", "calibrated", "ks_distance", "p_value"),
    *("share_above_95", "score", "return_years", "load", "observed", "verdict"),
]


def extreme_loads(
    fitted: ExtremesFit, site: Site, chunks: Sequence[ResampledLoads], settings: ExtremesSettings
) -> Result:
    """The table `extremes`, with the contours, the exceedance curves and the comparison of models."""
    study, models = Study.of(settings.extremes, site), []
    for position, each in enumerate(fitted.selected):
        fit = each.fit()
        response, records = fit.response(each.model), fit.records
        notes = each.flags + [FIT_NOT_CONVERGED("The fit of a surface did not converge.")] * (
            not fit.converged
        )
        notes += campaign_flags(records.wind_speed, records.std, site, records.names)
        compared = _compare_models(each, fit, study)
        measured = partial(turbulence_limits, convex_hull(records.wind_speed, records.turbulence))
        unit = settings.units[each.channel]
        rows = study.add(Subject(each.channel, each.side, unit, each.model, response, measured, tuple(notes)))
        _note_model_spread(rows, compared, each.others)
        if chunks:
            gaps = rival_gaps(fit, each.model, each.others, list(study.environments.values()), study.betas)
            resampled = np.concatenate([chunk.loads[position] for chunk in chunks])
            _add_intervals(rows, resampled, gaps, records, study)
        _note_far_loads(rows, records)
        _note_passing_records(rows, records)
        _note_other_states(rows, each.of_states)
        _add_verdicts(compared, rows, records)
        models += compared
    tables = study.tables() | {"extremes_models": pd.DataFrame(models, columns=_MODEL_COLUMNS)}
    return Result(tables=tables, flags=study.flags(("integration", "3d")))


def _compare_models(each: Selected, fit: CampaignFit, study: Study) -> list[dict[str, Any]]:
    """Every model's load by integration, at the config's own site and the longest return period."""
    sign, beta, rows = SIGNS[each.side], max(study.betas), []
    shared = {
        "return_years": max(study.config.return_years),
        "observed": sign * fit.records.maximum.max(),
    }
    for check in each.checks:
        surface = LoadSurface(fit.response(check["model"]), study.environments[MAIN_SITE])
        long_term = LongTerm.of(surface, beta) if check["selected"] else LongTerm.of(surface, beta, COARSE)
        rows.append({**check, **shared, "load": sign * long_term.load(beta)})
    return rows


def _note_model_spread(rows: list[dict[str, Any]], compared: list[dict[str, Any]], others: list[str]) -> None:
    """Say which other models the records allow, where that matters."""
    own = next(row for row in compared if row["selected"])
    gaps = {row["model"]: SIGNS[own["side"]] * (row["load"] - own["load"]) for row in compared}
    apart = [
        f"{name} is {abs(gaps[name] / own['load']):.0%} {'more severe' if gaps[name] > 0 else 'milder'}"
        for name in others
        if abs(gaps[name]) > MODELS_DIFFER.limit * abs(own["load"])
    ]
    if apart:
        for row in rows:
            where = "" if row["site"] == MAIN_SITE else " at the config's own site"
            row["flags"].append(
                MODELS_DIFFER(
                    f"Other models predict the records as well as {own['model']}. At {own['return_years']:g} "
                    f"years{where}, {' and '.join(apart)}. An interval includes this."
                )
            )


def _note_other_states(rows: list[dict[str, Any]], of_states: dict[str, tuple[float, str]]) -> None:
    """The models never see these records, so a load can be milder than one that was measured."""
    for row in rows:
        if passed := [
            f"{load:.6g} in `{state}` ({name})"
            for state, (load, name) in of_states.items()
            if SIGNS[row["side"]] * (load - row["load"]) > 0
        ]:
            text = f"This load is for production alone, and the records pass it: {', '.join(passed)}."
            row["flags"].append(PASSED_IN_OTHER_STATE(text))


def _note_passing_records(rows: list[dict[str, Any]], records: Records) -> None:
    """One odd record hardly moves a fit to thousands, so the load may be milder than it."""
    for row in rows:
        sign = SIGNS[row["side"]]
        most = np.nanmax(
            [sign * row.get(key, np.nan) for key in ("load", "load_low", "load_high")] + [-np.inf]
        )
        passing = np.flatnonzero(records.maximum > most)
        short = records.seconds.sum() < row["return_years"] * SECONDS_PER_YEAR
        if passing.size and short and row["method"] in ("3d", "integration"):
            text = (
                f"The records reach {sign * records.maximum.max():.6g}, which is more severe than this load "
                f"allows. See {named(records.names[at] for at in passing)}."
            )
            row["flags"].append(PASSED_BY_RECORDS(text))


def _note_far_loads(rows: list[dict[str, Any]], records: Records) -> None:
    """Measured conditions are no comfort where the load itself is like nothing in the records.

    The load by integration decides what is no result: an approximation to that is none either.
    """
    exact = {(row["site"], row["return_years"]): row for row in rows if row["method"] == "integration"}
    for row in rows:
        if flag := _unsupported(exact[row["site"], row["return_years"]], records):
            row["flags"].insert(0, flag)
            continue
        if (share := _doubt(row) / records.largest) > UNCERTAIN_EXTREME.limit:
            text = f"The load is uncertain by {share:.0%} of the channel's largest in the records."
            row["flags"].append(UNCERTAIN_EXTREME(f"{text} {_wanted(row, records)}"))
        if _beyond(row, records) > FAR_BEYOND_RECORDS.limit:
            row["flags"].append(
                FAR_BEYOND_RECORDS(
                    f"Far beyond the records: {_passing(row, records)}. The model knows no limit that stall "
                    "or control may set."
                )
            )


def _doubt(row: dict[str, Any]) -> float:
    """The distance from the load to the farther end of its interval; 0 if it has none."""
    return float(max(abs(row.get(end, row["load"]) - row["load"]) for end in ("load_low", "load_high")))


def _wanted(row: dict[str, Any], records: Records) -> str:
    """The wind at the design point, and the records that stand for it."""
    speed, std = row["wind_speed"], row["wind_std"]
    apart = np.hypot(records.wind_speed / speed - 1, records.wind_speed * records.turbulence / std - 1)
    return (
        f"Add records near {speed:.0f} m/s with a wind standard deviation near {std:.1f} m/s. The nearest "
        f"are {records.naming(-apart)}."
    )


def _unsupported(row: dict[str, Any], records: Records) -> Flag | None:
    doubt = _doubt(row)
    if _beyond(row, records) > UNSUPPORTED_EXTREME.limit:
        why = _passing(row, records)
    elif doubt > UNSUPPORTED_EXTREME.limit * records.span:
        why = f"the load is uncertain by {doubt / records.span:.0%} of their whole span"
    else:
        return None
    return UNSUPPORTED_EXTREME(
        f"No result, as the records cannot support one: {why}. {_wanted(row, records)}"
    )


def _add_verdicts(compared: list[dict[str, Any]], rows: list[dict[str, Any]], records: Records) -> None:
    """No model's load is a result where the selected one's is not, or where it is itself too far out."""
    years = compared[0]["return_years"]
    case = (MAIN_SITE, years, "integration")
    exact = next(row for row in rows if (row["site"], row["return_years"], row["method"]) == case)
    for row in compared:
        far = _unsupported(exact, records) or _beyond(row, records) > UNSUPPORTED_EXTREME.limit
        row["verdict"] = NO_RESULT if far else ""


def _beyond(row: dict[str, Any], records: Records) -> float:
    """How far a row's load passes the most severe record, as a share of the records' span."""
    return (SIGNS[row["side"]] * row["load"] - records.maximum.max()) / records.span


def _passing(row: dict[str, Any], records: Records) -> str:
    most = f"{SIGNS[row['side']] * records.maximum.max():.6g} in {records.naming(records.maximum, 1)}"
    return f"the load passes their most severe, {most}, by {_beyond(row, records):.0%} of their whole span"


def _add_intervals(
    rows: list[dict[str, Any]], resampled: np.ndarray, gaps: np.ndarray, records: Records, study: Study
) -> None:
    sites, config, sign = list(study.environments), study.config, SIGNS[rows[0]["side"]]
    lost = np.isnan(resampled).any(axis=(1, 2, 3)).mean()
    for row in rows:
        if row["method"] in RESAMPLED:
            years, method = config.return_years.index(row["return_years"]), RESAMPLED.index(row["method"])
            place = slice(None), sites.index(row["site"]), years, method
            ends = interval(sign * row["load"], resampled[place], gaps[place], records, config.confidence)
            row["load_low"], row["load_high"] = sorted(sign * end for end in ends)
            if lost > 2 * FIT_NOT_CONVERGED.limit:
                row["flags"].append(
                    FIT_NOT_CONVERGED(f"Resamples left out of the interval, as their fit failed: {lost:.0%}.")
                )
