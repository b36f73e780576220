"""A campaign's extreme loads at every site, with their bootstrap intervals."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.config.extremes import MAIN_SITE, ExtremesConfig
from rotorlife.extremes.bootstrap import RESAMPLED, interval
from rotorlife.extremes.fitting import Records
from rotorlife.extremes.integration import COARSE, LongTerm
from rotorlife.extremes.response import SIGNS
from rotorlife.extremes.search import LoadSurface
from rotorlife.fatigue.coverage import convex_hull, turbulence_limits
from rotorlife.steps import extremes_bootstrap
from rotorlife.steps.campaign_flags import campaign_flags
from rotorlife.steps.extremes_fit import Selected, load_selected
from rotorlife.steps.extremes_tables import Study, Subject
from rotorlife.steps.job import Job
from rotorlife.steps.site import load_site
from rotorlife.steps.storage import read_arrays

_MODEL_COLUMNS = [
    *("channel", "side", "model", "selected", "records", "calibrated", "ks_distance", "p_value"),
    *("share_above_95", "score", "return_years", "load", "observed"),
]
_MODEL_SPREAD = 0.05  # between the loads of two calibrated models
_LOST_RESAMPLES = 0.02
_FAR_BEYOND = 0.5


def run(job: Job) -> None:
    """Publish `extremes.csv`, with the contours, the exceedance curves and the comparison of models."""
    site = load_site(job.input("site"))
    study = Study.of(job.section("extremes", ExtremesConfig), site)
    chunks = [
        read_arrays(folder / extremes_bootstrap.FILE) for folder in job.inputs.get("extremes_bootstrap", [])
    ]
    channels, models = job.channels(), []
    for position, each in enumerate(load_selected(job)):
        response, records = each.fit.response(each.model), each.fit.records
        notes = each.warnings + ([] if each.fit.converged else ["The fit of a surface did not converge."])
        notes += campaign_flags(records.wind_speed, records.std, site).values()
        compared = _compare_models(each, study)
        measured = partial(turbulence_limits, convex_hull(records.wind_speed, records.turbulence))
        unit = channels[each.channel].unit
        rows = study.add(Subject(each.channel, each.side, unit, each.model, response, measured, tuple(notes)))
        _note_model_spread(rows, compared)
        _note_far_loads(rows, records)
        if chunks:
            _add_intervals(rows, np.concatenate([chunk[str(position)] for chunk in chunks]), study)
        models += compared
    for name, table in study.tables().items():
        job.table(name, table)
    job.table("extremes_models", pd.DataFrame(models, columns=_MODEL_COLUMNS))
    for channel, text in study.warnings(("3d", "integration")):
        job.warn(text, channel)


def _compare_models(each: Selected, study: Study) -> list[dict[str, Any]]:
    """Every model's load by integration, at the config's own site and the longest return period."""
    sign, beta, rows = SIGNS[each.side], max(study.betas), []
    shared = {
        "return_years": max(study.config.return_years),
        "observed": sign * each.fit.records.maximum.max(),
    }
    for check in each.checks:
        surface = LoadSurface(each.fit.response(check["model"]), study.environments[MAIN_SITE])
        long_term = LongTerm.of(surface, beta) if check["selected"] else LongTerm.of(surface, beta, COARSE)
        rows.append({**check, **shared, "load": sign * long_term.load(beta)})
    return rows


def _note_model_spread(rows: list[dict[str, Any]], compared: list[dict[str, Any]]) -> None:
    """The bootstrap holds the model fixed, so it cannot show that the data allow another."""
    own = next(row for row in compared if row["selected"])
    others = [
        f"{row['model']} gives {row['load']:.6g}"
        for row in compared
        if row["calibrated"] and abs(row["load"] - own["load"]) > _MODEL_SPREAD * abs(own["load"])
    ]
    if others:
        for row in rows:
            where = "" if row["site"] == MAIN_SITE else " at the config's own site"
            row["warnings"].append(
                f"Other models pass the calibration too. Where {own['model']} gives {own['load']:.6g} by "
                f"integration at {own['return_years']:g} years{where}, {' and '.join(others)}. The interval "
                "holds the model fixed, and leaves this out."
            )


def _note_far_loads(rows: list[dict[str, Any]], records: Records) -> None:
    """Measured conditions are no comfort where the load itself is like nothing in the records."""
    most = records.maximum.max()
    span = most - (records.mean - 2 * records.std).min()
    for row in rows:
        sign = SIGNS[row["side"]]
        if (beyond := (sign * row["load"] - most) / span) > _FAR_BEYOND:
            row["warnings"].append(
                f"Far beyond the records: the load passes their most severe, {sign * most:.6g}, by "
                f"{beyond:.0%} of their whole span. The model knows no limit that stall or control may set."
            )


def _add_intervals(rows: list[dict[str, Any]], resampled: np.ndarray, study: Study) -> None:
    sites, config = list(study.environments), study.config
    lost = np.isnan(resampled).any(axis=(1, 2, 3)).mean()
    for row in rows:
        if row["method"] in RESAMPLED:
            place = sites.index(row["site"]), config.return_years.index(row["return_years"])
            loads = SIGNS[row["side"]] * resampled[:, *place, RESAMPLED.index(row["method"])]
            row["load_low"], row["load_high"] = interval(row["load"], loads, config.confidence)
            if lost > _LOST_RESAMPLES:
                row["warnings"].append(
                    f"Resamples left out of the interval, as their fit failed: {lost:.0%}."
                )
