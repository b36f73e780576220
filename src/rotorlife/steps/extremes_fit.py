"""Cross-validate the models of each channel's ten-minute maximum and minimum, and select one."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.config.extremes import ExtremesConfig
from rotorlife.extremes.fitting import CampaignFit, Records
from rotorlife.extremes.selection import LEAST_RECORDS, UPPER, Validation, cross_validate, select
from rotorlife.steps.campaign import Campaign
from rotorlife.steps.extremes_tables import WARNING_START
from rotorlife.steps.job import Job
from rotorlife.steps.storage import read_json, write_json

_FILE = "selection.json"
_FEW_RECORDS = 50
_NOMINAL = np.append(np.arange(1, 20) / 20, [0.98, 0.99])


@dataclass(frozen=True)
class Selected:
    """One side of a channel. `checks` holds each model's row of extremes_models.csv."""

    channel: str
    side: str
    model: str
    checks: list[dict[str, Any]]
    warnings: list[str]
    fit: CampaignFit


def run(job: Job) -> None:
    """Write the selection for the later steps, and `extremes_calibration.csv`."""
    config, campaign = job.section("extremes", ExtremesConfig), Campaign(job.input("collect"))
    selections, shares = [], []
    for channel in config.chosen(job.channels()):
        frame = campaign.records(channel)
        for side in config.sides or ["max", "min"]:
            records = Records.of(frame, side)
            if len(records) < LEAST_RECORDS:
                job.warn(
                    f"{WARNING_START}: none are given, as they need {LEAST_RECORDS} accepted records and "
                    f"there are {len(records)}.",
                    channel,
                )
                continue
            validations = cross_validate(records)
            model = select(validations) if config.response == "auto" else config.response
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
            selections.append({**keys, "model": model, "checks": checks, "warnings": notes})
            shares += [
                (channel, side, name, nominal, np.mean(result.fractiles <= nominal))
                for name, result in validations.items()
                for nominal in _NOMINAL
            ]
    write_json(job.out / _FILE, {"selections": selections})
    columns = ["channel", "side", "model", "fractile", "share_below"]
    job.table("extremes_calibration", pd.DataFrame(shares, columns=columns))


def load_selected(job: Job) -> Iterator[Selected]:
    """What `run` selected, for a job that has it and the collected records as inputs."""
    campaign = Campaign(job.input("collect"))
    for stored in read_json(job.input("extremes_fit") / _FILE)["selections"]:
        records = Records.of(campaign.records(stored["channel"]), stored["side"])
        yield Selected(**stored, fit=CampaignFit.of(records))


def _figures(result: Validation) -> dict[str, Any]:
    return {
        "calibrated": result.calibrated,
        "ks_distance": result.distance,
        "p_value": result.p_value,
        "share_above_95": result.share_above,
        "score": float(result.scores.mean()),
    }


def _warnings(records: Records, model: str, result: Validation) -> list[str]:
    notes = list(records.smoother.notes)
    if len(records) < _FEW_RECORDS:
        notes.append(
            f"Only {len(records)} records: too few to test the model's tail, and the interval is "
            "likely too narrow."
        )
    if not result.calibrated:
        notes.append(
            f"The {model} model is not calibrated: in cross-validation the observed extremes' fractiles "
            f"are {result.distance:.2f} from uniform (p = {result.p_value:.1g}), and "
            f"{result.share_above:.0%} lie beyond its {UPPER:.0%} fractile. Its loads may be far off."
        )
    if np.median(records.periods) < 0.9:
        notes.append(
            f"The records last about {np.median(records.seconds):.0f} s. A ten-minute extreme is taken as "
            "the largest of independent records, and their turbulence as the ten-minute one."
        )
    return notes
