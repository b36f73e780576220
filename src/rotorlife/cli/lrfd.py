"""`rotorlife lrfd`: load and resistance factors from given surfaces."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from rotorlife.cli.output import print_json, print_table, warn

if TYPE_CHECKING:
    from rotorlife.config.lrfd import LrfdConfig
    from rotorlife.steps.models import ChannelModels


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", help="a YAML file with `channels` that have `given_surfaces`, and a `site`")


def run(args: argparse.Namespace) -> None:
    from rotorlife.cli.summary import print_factors
    from rotorlife.config.loader import load
    from rotorlife.config.lrfd import LrfdConfig
    from rotorlife.steps.calibrate import Calibration

    config = load(args.config, LrfdConfig)
    site, factors, same_design = config.site.build(), [], []
    warn(*site.warnings)
    for name, channel in config.channels.items():
        calibration = Calibration(name, config.design, lambda text: warn(f"{name}: {text}"))  # noqa: B023
        calibration.run(_models(config, name), site, channel.section_modulus, config.seed)
        factors += calibration.table("factors").to_dict("records")
        same_design += calibration.table("same_design").drop(columns="selected").to_dict("records")
    if args.json:
        print_json(factors)
        return
    print_factors(factors, "from the given surfaces")
    checks = ["channel", "model", "target_pf", "pf_sorm", "pf_sampled", "pf_sampled_std"]
    print()
    print_table(factors, checks, "The same designs by SORM and by sampling")
    print()
    print_table(same_design, title="One design under each load model")


def _models(config: LrfdConfig, name: str) -> ChannelModels:
    """The channel's load models. With no records to choose by, the last one counts as selected."""
    import numpy as np

    from rotorlife.moments.load_model import LoadModel
    from rotorlife.moments.surface import Surface
    from rotorlife.moments.uncertainty import MomentUncertainty
    from rotorlife.steps.models import ChannelModels

    channel, reference = config.channels[name], (config.surfaces.v_ref, config.surfaces.i_ref)
    given, stated = channel.given_surfaces.given(), channel.given_surfaces.correlation or np.eye(0)
    matrix = np.eye(len(given))
    matrix[: len(stated), : len(stated)] = stated
    uncertain = [surface.std[0] > 0 for surface in given.values()]
    std = {
        key: Surface.power_law(surface.std, *reference)
        for key, surface in given.items()
        if surface.std[0] > 0
    }
    surfaces = {key: Surface.power_law(surface.value, *reference) for key, surface in given.items()}
    models = config.models_of(name)
    selected = LoadModel(
        models[-1], surfaces, channel.min_range, MomentUncertainty(std, matrix[uncertain][:, uncertain])
    )
    return ChannelModels(selected, channel.sn_exponent, {model: [] for model in models})
