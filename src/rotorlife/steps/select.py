"""Choose a channel's form of surface and its load model, by cross-validation over its records."""

from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from rotorlife.config.analysis import SurfacesConfig
from rotorlife.moments.fitting import Fit, Recipe, fit_surfaces
from rotorlife.moments.load_model import LoadModel
from rotorlife.moments.selection import choose, cross_validate, recipes_for, score
from rotorlife.steps.bin import Binned, load_binned
from rotorlife.steps.job import Job
from rotorlife.steps.storage import read_arrays, read_json, write_arrays, write_json

_CHOICE, _HELD_OUT = "choice.json", "held_out.parquet"
_COLUMNS = ["channel", "form", "model", "selected", "deviance", "cv_del_ratio"]


@dataclass(frozen=True)
class Selection:
    """What this step leaves for the later ones."""

    recipe: Recipe
    models: list[str]
    selected: str
    held_out: dict[str, np.ndarray]  # each model's damage for each record; empty if there are too few

    def fit(self, binned: Binned) -> Fit:
        """The chosen surfaces, fitted to all the records."""
        return fit_surfaces(binned.records, self.recipe, binned.fitted_bins)


def run(job: Job) -> None:
    """Write the choice, and `cross_validation.csv`."""
    channel, models = job.settings["channel"], job.settings["models"]
    binned = load_binned(job.input("bin"))
    if binned is None:
        job.table("cross_validation", pd.DataFrame(columns=_COLUMNS))
        return
    records, surfaces = binned.records, job.section("surfaces", SurfacesConfig)
    recipes = recipes_for(surfaces.form, surfaces.v_ref, surfaces.i_ref, records)
    scores = cross_validate(records, recipes, models, binned.fitted_bins)
    if scores:
        form, selected = choose(scores)
    else:
        job.warn(
            "Too few records have cycles to cross-validate; the selected model is the best fit to them.",
            channel,
        )
        fitted, form = fit_surfaces(records, recipes[0], binned.fitted_bins).surfaces, recipes[0].form
        damage = {model: LoadModel(model, fitted, records.threshold).damage_of(records) for model in models}
        _, selected = choose({(form, model): score(records, each) for model, each in damage.items()})
    (recipe,) = [each for each in recipes if each.form == form]
    write_json(job.out / _CHOICE, {"recipe": asdict(recipe), "models": models, "selected": selected})
    write_arrays(job.out / _HELD_OUT, {key[1]: each.damage for key, each in scores.items() if key[0] == form})
    rows = [
        (channel, *key, key == (form, selected), each.loss.sum(), each.del_ratio)
        for key, each in scores.items()
    ]
    job.table("cross_validation", pd.DataFrame(rows, columns=_COLUMNS))


def load_selection(folder: Path) -> Selection:
    """The output of `run`."""
    stored = read_json(folder / _CHOICE)
    return Selection(
        Recipe(**stored["recipe"]), stored["models"], stored["selected"], read_arrays(folder / _HELD_OUT)
    )
