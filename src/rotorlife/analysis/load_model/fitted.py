"""A channel's checked load models: what the calibration, service life and predictions start from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.fatigue.mean_stress import Means
from rotorlife.fatigue.states.others import OtherStates
from rotorlife.load_model.model import LoadModel
from rotorlife.result import Result
from rotorlife.site import Site

if TYPE_CHECKING:
    from rotorlife.config.campaign import CampaignConfig

SUBJECT = "load model"


@dataclass(frozen=True)
class ChannelModels:
    """The selected load model, its rivals' flags, and the conditions that were measured."""

    selected: LoadModel
    exponent: float
    flags: dict[str, list[str]]  # for every model: what is wrong with it, in a word or two each
    hull: np.ndarray | None = None  # of the records' (V, I)
    dropped: np.ndarray | None = None  # rows: wind speed, and the share of damage below the threshold there
    winds: np.ndarray | None = None  # the records' wind speeds
    others: OtherStates | None = None  # with `states`; predictions are of production, and do not need them

    def load(self, site: Site, model: LoadModel | None = None) -> LifetimeLoad:
        """The whole life's load by one of the models; by default the selected one."""
        return LifetimeLoad(model or self.selected, site, self.exponent, others=self.others)

    def each(self) -> list[LoadModel]:
        """Every load model, in the config's order."""
        return [self.selected.as_another(name) for name in self.flags]

    def as_dict(self) -> dict[str, Any]:
        """Plain data for `from_dict`. Results folders hold it, so every earlier form must go on opening."""
        kept = {name: value for name, value in vars(self).items() if name != "others"}
        return kept | {"selected": self.selected.as_dict()}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "ChannelModels":
        """The models of `as_dict`."""
        hull, dropped, winds = (np.array(stored[key]) for key in ("hull", "dropped", "winds"))
        return cls(
            LoadModel.from_dict(stored["selected"]), stored["exponent"], stored["flags"], hull, dropped, winds
        )


@dataclass(frozen=True, repr=False, eq=False)
class ChannelFit(Result):
    """One channel's load models with their tables. With too few cycles there are none, and a flag says so."""

    channel: str
    load_models: ChannelModels | None = None
    config: "CampaignConfig | None" = None  # gives the later stages their settings
    means: Means | None = None  # of the records, with their damage at the site
    site: Site | None = None  # if `fit_campaign` was given one in place of the config's
    at_site: "Callable[[Site], ChannelFit] | None" = None  # checks the same surfaces at another site
