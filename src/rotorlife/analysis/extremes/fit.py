"""Cross-validate the models of each channel's ten-minute maximum and minimum, and select one."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.analysis.extremes.study import SUBJECT
from rotorlife.campaign.campaign import Campaign
from rotorlife.config.steps.extremes import ExtremesSettings
from rotorlife.extremes.fitting import CampaignFit
from rotorlife.extremes.records import Records
from rotorlife.extremes.selection import LEAST_RECORDS, UPPER, Validation, credible, cross_validate
from rotorlife.flags import Flag, about
from rotorlife.flags.extremes import FATIGUE_BEARING, FEW_EXTREMES, NOT_CALIBRATED
from rotorlife.flags.records import NO_RECORDS, SHORT_RECORDS
from rotorlife.records.naming import record_names
from rotorlife.result import Result
from rotorlife.state_names import PRODUCTION

_NOMINAL = np.append(np.arange(1, 20) / 20, [0.98, 0.99])


@dataclass(frozen=True)
class Selected:
    """One side of a channel. `checks` holds each model's row of extremes_models.csv.

    `others` are the models that the records allow beside the selected one.
    """

    channel: str
    side: str
    model: str
    others: list[str]
    checks: list[dict[str, Any]]
    flags: list[Flag]
    columns: tuple[Any, ...]  # the fields of its Records
    of_states: dict[str, tuple[float, str]]  # each other state's most severe load, and its record's name

    def fit(self) -> CampaignFit:
        """The models of all its records."""
        return CampaignFit.of(Records(*self.columns))


@dataclass(frozen=True, repr=False, eq=False)
class ExtremesFit(Result):
    """The model of each side of each channel, with the table `extremes_calibration`."""

    selected: tuple[Selected, ...]


def fit_extremes(campaign: Campaign, settings: ExtremesSettings) -> ExtremesFit:
    """Select a model for each side of each channel that has enough records."""
    config, selections, shares, flags = settings.extremes, [], [], []
    for channel in settings.units:
        frame = campaign.records(channel)
        for side in config.sides or ["max", "min"]:
            records = Records.of(frame, side)
            if len(records) < LEAST_RECORDS:
                text = f"they need {LEAST_RECORDS} accepted records and there are {len(records)}."
                flags.append(NO_RECORDS(f"Extreme loads: none are given, as {text}", channel, SUBJECT))
                continue
            validations = cross_validate(records)
            allowed = credible(validations, records.mostly_light)
            model = allowed[0] if config.response == "auto" else config.response
            others = [name for name in allowed if name != model]
            keys = {"channel": channel, "side": side}
            checks = [
                {
                    **keys,
                    "model": name,
                    "selected": name == model,
                    "records": len(records),
                    **_figures(result),
                }
                for name, result in validations.items()
            ]
            notes = _warnings(records, model, validations[model])
            if channel in settings.roses:
                text = "This is the rose's worst bearing in fatigue; another may have a more severe extreme."
                notes.append(FATIGUE_BEARING(text))
            of_states = _most_severe(campaign.records(channel, every_state=True), side)
            columns = tuple(getattr(records, each.name) for each in fields(records))
            selections.append(Selected(channel, side, model, others, checks, notes, columns, of_states))
            shares += [
                (channel, side, name, nominal, np.mean(result.fractiles <= nominal))
                for name, result in validations.items()
                for nominal in _NOMINAL
            ]
    table = pd.DataFrame(shares, columns=["channel", "side", "model", "fractile", "share_below"])
    return ExtremesFit(
        tuple(selections), tables={"extremes_calibration": table}, flags=about(SUBJECT, "", flags)
    )


def _most_severe(records: pd.DataFrame, side: str) -> dict[str, tuple[float, str]]:
    if "state" not in records:
        return {}
    others = records[records["state"] != PRODUCTION].dropna(subset=["state", side])
    most = others.sort_values(side, ascending=side == "min", kind="stable").drop_duplicates("state")
    found = zip(most["state"], most[side], record_names(most), strict=True)
    return {str(state): (float(load), name) for state, load, name in sorted(found)}


def _figures(result: Validation) -> dict[str, Any]:
    return {
        "calibrated": result.calibrated,
        "ks_distance": result.distance,
        "p_value": result.p_value,
        "share_above_95": result.share_above,
        "score": float(result.scores.mean()),
    }


def _least_expected(records: Records, result: Validation) -> str:
    if not result.often_exceeded:
        return ""
    fractiles = np.zeros(len(records))
    fractiles[result.positions.astype(int)] = result.fractiles
    return f" The least expected are {records.naming(fractiles)}."


def _warnings(records: Records, model: str, result: Validation) -> list[Flag]:
    notes = list(records.smoother.notes)
    if len(records) < FEW_EXTREMES.limit:
        notes.append(
            FEW_EXTREMES(
                f"Only {len(records)} records: too few to test the model's tail, and the interval is "
                "likely too narrow."
            )
        )
    if not result.calibrated:
        notes.append(
            NOT_CALIBRATED(
                f"The {model} model is not calibrated: in cross-validation the severe records' fractiles "
                f"are {result.distance:.2f} from uniform (p = {result.p_value:.1g}), and "
                f"{result.share_above:.0%} lie beyond its {UPPER:.0%} fractile. Its loads may be far off."
                + _least_expected(records, result)
            )
        )
    if np.median(records.periods) < SHORT_RECORDS.limit:
        notes.append(
            SHORT_RECORDS(
                f"The records last about {np.median(records.seconds):.0f} s. A ten-minute extreme is taken "
                f"as the largest of independent records, and their turbulence as the ten-minute one."
            )
        )
    return notes
