"""A campaign's extreme loads at every site, with their bootstrap intervals."""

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
from rotorlife.extremes.bootstrap import RESAMPLED, interval
from rotorlife.extremes.fitting import CampaignFit, Records
from rotorlife.extremes.integration import COARSE, LongTerm
from rotorlife.extremes.response import SIGNS
from rotorlife.extremes.search import LoadSurface
from rotorlife.flags.extremes import FAR_BEYOND_RECORDS, MODELS_DIFFER
from rotorlife.flags.load_model import FIT_NOT_CONVERGED
from rotorlife.result import Result
from rotorlife.site import Site
from rotorlife.site.coverage import campaign_flags, convex_hull, turbulence_limits

_MODEL_COLUMNS = [
    *("channel", "side", "model", "selected", "records", "calibrated", "ks_distance", "p_value"),
    *("share_above_95", "score", "return_years", "load", "observed"),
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
        notes += campaign_flags(records.wind_speed, records.std, site)
        compared = _compare_models(each, fit, study)
        measured = partial(turbulence_limits, convex_hull(records.wind_speed, records.turbulence))
        unit = settings.units[each.channel]
        rows = study.add(Subject(each.channel, each.side, unit, each.model, response, measured, tuple(notes)))
        _note_model_spread(rows, compared)
        _note_far_loads(rows, records)
        if chunks:
            _add_intervals(rows, np.concatenate([chunk.loads[position] for chunk in chunks]), study)
        models += compared
    tables = study.tables() | {"extremes_models": pd.DataFrame(models, columns=_MODEL_COLUMNS)}
    return Result(tables=tables, flags=study.flags(("3d", "integration")))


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


def _note_model_spread(rows: list[dict[str, Any]], compared: list[dict[str, Any]]) -> None:
    """The bootstrap holds the model fixed, so it cannot show that the data allow another."""
    own = next(row for row in compared if row["selected"])
    others = [
        f"{row['model']} gives {row['load']:.6g}"
        for row in compared
        if row["calibrated"] and abs(row["load"] - own["load"]) > MODELS_DIFFER.limit * abs(own["load"])
    ]
    if others:
        for row in rows:
            where = "" if row["site"] == MAIN_SITE else " at the config's own site"
            row["flags"].append(
                MODELS_DIFFER(
                    f"Other models pass the calibration too. Where {own['model']} gives {own['load']:.6g} by "
                    f"integration at {own['return_years']:g} years{where}, {' and '.join(others)}. The "
                    f"interval holds the model fixed, and leaves this out."
                )
            )


def _note_far_loads(rows: list[dict[str, Any]], records: Records) -> None:
    """Measured conditions are no comfort where the load itself is like nothing in the records."""
    most = records.maximum.max()
    span = most - (records.mean - 2 * records.std).min()
    for row in rows:
        sign = SIGNS[row["side"]]
        if (beyond := (sign * row["load"] - most) / span) > FAR_BEYOND_RECORDS.limit:
            row["flags"].append(
                FAR_BEYOND_RECORDS(
                    f"Far beyond the records: the load passes their most severe, {sign * most:.6g}, by "
                    f"{beyond:.0%} of their whole span. The model knows no limit that stall or control may "
                    f"set."
                )
            )


def _add_intervals(rows: list[dict[str, Any]], resampled: np.ndarray, study: Study) -> None:
    sites, config = list(study.environments), study.config
    lost = np.isnan(resampled).any(axis=(1, 2, 3)).mean()
    for row in rows:
        if row["method"] in RESAMPLED:
            place = sites.index(row["site"]), config.return_years.index(row["return_years"])
            loads = SIGNS[row["side"]] * resampled[:, *place, RESAMPLED.index(row["method"])]
            row["load_low"], row["load_high"] = interval(row["load"], loads, config.confidence)
            if lost > 2 * FIT_NOT_CONVERGED.limit:
                row["flags"].append(
                    FIT_NOT_CONVERGED(f"Resamples left out of the interval, as their fit failed: {lost:.0%}.")
                )
