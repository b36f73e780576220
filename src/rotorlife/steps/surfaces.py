"""A channel's moment surfaces with their uncertainty, and the tables of bins and coefficients."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from rotorlife.moments.bootstrap import moment_std
from rotorlife.moments.cells import Cells
from rotorlife.moments.fitting import Fit, bin_moments, fit_std_surfaces
from rotorlife.moments.load_model import LoadModel
from rotorlife.moments.surface import MOMENTS, Surfaces, evaluate, split
from rotorlife.moments.uncertainty import CoefficientUncertainty, MomentUncertainty, Uncertainty
from rotorlife.steps.bin import load_binned
from rotorlife.steps.bootstrap import load_resamples
from rotorlife.steps.job import Job
from rotorlife.steps.select import load_selection
from rotorlife.steps.storage import read_json, write_json

_FILE = "surfaces.json"
_STD = [f"{name}_std" for name in MOMENTS]
_BIN_COLUMNS = ["channel", "wind_speed", "turbulence", "records", "cycles", *MOMENTS, *_STD, "cycle_rate"]
_SURFACE_COLUMNS = ["channel", "quantity", "form", "term", "value", "std", "outside_data"]


@dataclass(frozen=True)
class FittedSurfaces:
    """What this step leaves for the next."""

    load_model: LoadModel  # the selected one
    resampled: np.ndarray | None  # the coefficients of each resample by record
    simplified: bool  # whether the data could not bear every term


def run(job: Job) -> None:
    """Write the surfaces, `bins.csv` and `surfaces.csv`."""
    channel, binned = job.settings["channel"], load_binned(job.input("bin"))
    if binned is None:
        job.table("bins", pd.DataFrame(columns=_BIN_COLUMNS))
        job.table("surfaces", pd.DataFrame(columns=_SURFACE_COLUMNS))
        return
    selection, resamples = load_selection(job.input("select")), load_resamples(job.inputs["bootstrap"])
    fit, bins = selection.fit(binned), Cells.of(binned.records, binned.bins)
    for note in fit.notes:
        job.warn(note, channel)
    in_units = np.array([binned.records.scale, 1, 1, 1])
    std = moment_std(resamples["moments"], None if binned.by_cycle else bins) * in_units
    std_surfaces = fit_std_surfaces(bins, std, selection.recipe)

    coefficients = resamples.get("coefficients")
    uncertainty: Uncertainty
    if coefficients is None:
        uncertainty = MomentUncertainty.from_resamples(std_surfaces, resamples["moments"])
    else:
        uncertainty = CoefficientUncertainty.from_resamples(coefficients)
        if (failed := 1 - resamples["converged"].mean()) > 0.01:
            job.warn(
                f"The refit did not converge for {failed:.0%} of the resamples, so the uncertainty is rough.",
                channel,
            )
    model = LoadModel(selection.selected, fit.surfaces, binned.records.threshold, uncertainty)
    simplified = not all(each.basis.use_wind and each.basis.use_turbulence for each in fit.surfaces.values())
    write_json(
        job.out / _FILE, {"load_model": model.as_dict(), "resampled": coefficients, "simplified": simplified}
    )
    job.table("bins", _bin_table(channel, bins, std, in_units, fit))
    job.table("surfaces", _surface_table(channel, fit.surfaces, std_surfaces, coefficients))
    job.table("surface_curves", _curve_table(channel, fit))


def load_surfaces(folder: Path) -> FittedSurfaces:
    """The output of `run`."""
    stored = read_json(folder / _FILE)
    resampled = None if stored["resampled"] is None else np.array(stored["resampled"])
    return FittedSurfaces(LoadModel.from_dict(stored["load_model"]), resampled, stored["simplified"])


def _bin_table(channel: str, bins: Cells, std: np.ndarray, in_units: np.ndarray, fit: Fit) -> pd.DataFrame:
    (sums,), (seconds,) = bins.totals()
    records = np.bincount(bins.index[bins.index >= 0])
    moments = bin_moments(sums) * in_units
    columns = [
        channel,
        bins.wind_speed,
        bins.turbulence,
        records,
        sums[:, 0],
        *moments.T,
        *std.T,
        sums[:, 0] / seconds,
    ]
    fitted = evaluate(fit.surfaces, bins.wind_speed, bins.turbulence)
    return pd.DataFrame(
        dict(zip(_BIN_COLUMNS, columns, strict=True)) | {f"fitted_{k}": v for k, v in fitted.items()}
    )


def _surface_table(
    channel: str, surfaces: Surfaces, std_surfaces: Surfaces, resampled: np.ndarray | None
) -> pd.DataFrame:
    parts = {} if resampled is None else split(surfaces, resampled)
    rows = []
    for name, surface in {**surfaces, **{f"{key}_std": item for key, item in std_surfaces.items()}}.items():
        terms = surface.terms()
        std = surface.terms(parts[name]).std(axis=0, ddof=1) if name in parts else np.full(len(terms), np.nan)
        outside = "held" if surface.basis.hold else "capped power law" if surface.ceiling else "power law"
        outside = "extended" if surface.link == "identity" and not surface.basis.hold else outside
        rows += [(channel, name, surface.form, f"a{k}", terms[k], std[k], outside) for k in range(len(terms))]
    return pd.DataFrame(rows, columns=_SURFACE_COLUMNS)


def _curve_table(channel: str, fit: Fit) -> pd.DataFrame:
    """The surfaces against wind speed, past the data on both sides, at three of the records' turbulences."""
    records = fit.cells.records
    speeds = np.linspace(
        max(0.6 * records.wind_speed.min(), 0.1), max(1.1 * records.wind_speed.max(), 25.0), 60
    )
    wind_speed, turbulence = (
        each.ravel() for each in np.meshgrid(speeds, np.quantile(records.turbulence, [0.1, 0.5, 0.9]))
    )
    conditions = {"channel": channel, "wind_speed": wind_speed, "turbulence": turbulence}
    return pd.DataFrame(conditions | evaluate(fit.surfaces, wind_speed, turbulence))
