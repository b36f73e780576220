"""Load models from stated power laws, for factors without records."""

import numpy as np

from rotorlife.analysis.load_model.fitted import ChannelFit, ChannelModels
from rotorlife.config.lrfd import LrfdConfig
from rotorlife.load_model.model import LoadModel
from rotorlife.load_model.uncertainty import MomentUncertainty
from rotorlife.surfaces.surface import Surface


def given_models(config: LrfdConfig, name: str) -> ChannelFit:
    """The channel's load models. With no records to choose by, the last one counts as selected."""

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
    return ChannelFit(name, ChannelModels(selected, channel.sn_exponent, {model: [] for model in models}))
