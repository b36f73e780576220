"""A channel's moment surfaces with their uncertainty, and the tables of bins and coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rotorlife.analysis.load_model.binning import Binned
from rotorlife.analysis.load_model.columns import COLUMNS
from rotorlife.analysis.load_model.fitted import SUBJECT
from rotorlife.analysis.load_model.resampling import Resamples
from rotorlife.analysis.load_model.selection import Selection
from rotorlife.flags import about
from rotorlife.flags.load_model import FIT_NOT_CONVERGED, OTHER_FORM, SIMPLIFIED_SURFACES
from rotorlife.load_model.bootstrap import moment_std
from rotorlife.load_model.damage_fit import fit_damage
from rotorlife.load_model.fitting import Fit, bin_moments, fit_std_surfaces
from rotorlife.load_model.model import LoadModel
from rotorlife.load_model.pooling import PooledRecords
from rotorlife.load_model.spread import DamageUncertainty
from rotorlife.load_model.uncertainty import MomentUncertainty, Uncertainty
from rotorlife.result import Result
from rotorlife.surfaces.surface import Surfaces, evaluate, split


@dataclass(frozen=True, repr=False, eq=False)
class FittedSurfaces(Result):
    """The surfaces with their uncertainty, and the tables `bins`, `surfaces` and `surface_curves`."""

    load_model: LoadModel  # the selected one
    resampled: np.ndarray | None  # the damage surface's coefficients in each resample by record
    held_out: np.ndarray | None  # each record's damage by that surface, fitted without the record's block
    raised: list[str]  # the kinds of flag that stand beside every number from these surfaces


def fit_uncertainty(binned: Binned, selection: Selection, chunks: Sequence[Resamples]) -> FittedSurfaces:
    """Fit the chosen surfaces to all the records, and give them the resamples' scatter."""
    channel, resamples = binned.channel, Resamples.joined(chunks)
    fit, bins = selection.fit(binned), PooledRecords.of(binned.records, binned.bins)
    flags = list(fit.notes)
    in_units = np.array([binned.records.scale, 1, 1, 1])
    std = moment_std(resamples.moments, None if binned.by_cycle else bins) * in_units
    std_surfaces = fit_std_surfaces(bins, std, selection.spec)

    coefficients, damage = resamples.coefficients, fit_damage(binned.records, binned.blocks)
    uncertainty: Uncertainty
    if resamples.damage is None or resamples.converged is None:
        uncertainty = MomentUncertainty.from_resamples(std_surfaces, resamples.moments)
    else:
        uncertainty = DamageUncertainty.from_resamples(damage, resamples.damage, binned.seen)
        if (failed := 1 - np.mean(resamples.converged)) > FIT_NOT_CONVERGED.limit:
            flags.append(
                FIT_NOT_CONVERGED(
                    f"The refit did not converge for {failed:.0%} of the resamples, so the uncertainty is "
                    f"rough."
                )
            )
    model = LoadModel(
        selection.selected,
        fit.surfaces,
        binned.records.threshold,
        uncertainty,
        damage.surface,
        selection.scaled,
    )
    simplified = not all(each.basis.use_wind and each.basis.use_turbulence for each in fit.surfaces.values())
    raised = [SIMPLIFIED_SURFACES.name] * simplified
    raised += [flag.kind for flag in (*selection.flags, *flags) if flag.kind != OTHER_FORM.name]
    held_out = damage.held_out() if binned.blocks.max() else None
    tables = {
        "bins": _bin_table(channel, bins, std, in_units, fit),
        "surfaces": _surface_table(channel, fit.surfaces, std_surfaces, coefficients),
        "surface_curves": _curve_table(channel, fit),
    }
    return FittedSurfaces(
        model, resamples.damage, held_out, raised, tables=tables, flags=about(SUBJECT, channel, flags)
    )


def _bin_table(
    channel: str, bins: PooledRecords, std: np.ndarray, in_units: np.ndarray, fit: Fit
) -> pd.DataFrame:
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
        dict(zip(COLUMNS["bins"], columns, strict=True)) | {f"fitted_{k}": v for k, v in fitted.items()}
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
    return pd.DataFrame(rows, columns=COLUMNS["surfaces"])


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
