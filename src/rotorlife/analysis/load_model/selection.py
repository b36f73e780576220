"""Choose a channel's form of surface and its load model, by cross-validation over its records."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rotorlife.analysis.load_model.binning import Binned
from rotorlife.analysis.load_model.columns import COLUMNS
from rotorlife.analysis.load_model.fitted import SUBJECT
from rotorlife.config.steps.load_model import SelectSettings
from rotorlife.flags import about
from rotorlife.flags.load_model import DAMAGE_DROPPED, NOT_CROSS_VALIDATED
from rotorlife.load_model.fitting import Fit, SurfaceSpec, fit_surfaces
from rotorlife.load_model.model import LoadModel
from rotorlife.load_model.selection import FLEXIBLE_MODELS, choose, cross_validate, score, specs_for
from rotorlife.result import Result


@dataclass(frozen=True, repr=False, eq=False)
class Selection(Result):
    """The chosen form and load model, with the table `cross_validation`."""

    spec: SurfaceSpec
    models: list[str]
    selected: str
    held_out: dict[str, np.ndarray]  # each model's damage for each record; empty if there are too few
    scaled: bool  # whether the selected model's ranges are scaled to the counted damage

    def fit(self, binned: Binned) -> Fit:
        """The chosen surfaces, fitted to all the records."""
        return fit_surfaces(binned.records, self.spec, binned.fitted_bins)


def select_model(binned: Binned, settings: SelectSettings) -> Selection:
    """Cross-validate every pair of form and load model, and choose one."""
    channel, records, surfaces, models, flags = (
        binned.channel,
        binned.records,
        settings.surfaces,
        settings.models,
        [],
    )
    specs = specs_for(surfaces.form, surfaces.v_ref, surfaces.i_ref, records)
    scores = cross_validate(records, specs, models, binned.fitted_bins)
    if scores:
        form, selected = choose(scores)
    else:
        flags.append(
            NOT_CROSS_VALIDATED(
                "Too few records have cycles to cross-validate; the selected model is the best fit to them."
            )
        )
        fitted, form = fit_surfaces(records, specs[0], binned.fitted_bins).surfaces, specs[0].form
        damage = {model: LoadModel(model, fitted, records.threshold).damage_of(records) for model in models}
        _, selected = choose({(form, model): score(records, each) for model, each in damage.items()})
    (spec,) = [each for each in specs if each.form == form]
    held_out = {key[1]: each.damage for key, each in scores.items() if key[0] == form}
    rows = [
        (channel, *key, key == (form, selected), each.loss.sum(), each.del_ratio)
        for key, each in scores.items()
    ]
    tables = {"cross_validation": pd.DataFrame(rows, columns=COLUMNS["cross_validation"])}
    # Whoever names a form, a model or a threshold that cannot follow the records gets just that.
    scaled = (
        surfaces.form == "auto"
        and not binned.by_cycle
        and any(model in FLEXIBLE_MODELS for model in models)
        and records.dropped_share <= DAMAGE_DROPPED.limit
    )
    return Selection(
        spec, models, selected, held_out, scaled, tables=tables, flags=about(SUBJECT, channel, flags)
    )
